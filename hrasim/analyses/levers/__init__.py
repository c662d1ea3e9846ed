"""Levers: what the mean becomes if one condition is made better or worse."""
