"""A simulation at each of several values of one number."""
