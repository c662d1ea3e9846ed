"""Which step to fix first."""
