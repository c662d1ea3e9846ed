"""Event trees: from an initiator, through barriers that fail or hold, to sequences."""
