"""Morris screening: how far an output moves when one factor takes a large step."""
