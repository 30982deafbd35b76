"""Given a matrix and the losses, how many packets each user needs."""
