"""Sobol indices: how much of an output's variance each factor causes."""
