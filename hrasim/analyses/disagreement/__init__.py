"""Where the panel disagrees, and how much that matters."""
