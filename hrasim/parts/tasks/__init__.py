"""Task trees: their steps, the method and contexts that assess them, and the gates that join them."""
