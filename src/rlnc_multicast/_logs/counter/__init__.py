"""Which field is the sequence number, whether it behaves as one, and which packets it shows."""
