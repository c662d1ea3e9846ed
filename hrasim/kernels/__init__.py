"""The numba code. It is compiled once, for all studies: a study reaches it as a `Program`."""
