"""The example studies without hrasim, as a practised NumPy user would write them."""
