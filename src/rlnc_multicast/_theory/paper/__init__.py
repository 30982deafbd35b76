"""The paper's own equations, each under its number."""
