"""Uncertain inputs, and how points in the unit cube become their values."""
