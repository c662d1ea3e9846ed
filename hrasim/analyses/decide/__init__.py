"""The scenarios as risk control options."""
