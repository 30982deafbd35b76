"""One figure for any scenario, with no plotting code from the user."""
