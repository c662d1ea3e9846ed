"""Uncertainty bands, and each scenario against the baseline."""
