"""Random numbers, and the coding matrices and losses made from them."""
