"""Results as typed objects: analyses write through them, and all output reads through them."""
