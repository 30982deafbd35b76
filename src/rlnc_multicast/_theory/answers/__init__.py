"""What the bracket answers: points, the first N, a tolerance and the delay."""
