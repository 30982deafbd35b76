"""What the bounds say of a whole curve: its columns, its mean delay and its residual loss."""
