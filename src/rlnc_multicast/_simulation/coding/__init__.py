"""How G is drawn: the source's code, and what the relays make of it."""
