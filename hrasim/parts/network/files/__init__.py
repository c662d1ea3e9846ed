"""Networks as other programs save them."""
