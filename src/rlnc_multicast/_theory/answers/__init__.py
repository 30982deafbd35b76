"""What the bracket answers: points, the first N, a tolerance, the residual loss and the delay."""
