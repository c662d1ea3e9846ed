"""Point values, with no sampling."""
