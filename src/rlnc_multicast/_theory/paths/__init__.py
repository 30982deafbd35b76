"""One generation, for any code and path. The table of bounds is in `generation`."""
