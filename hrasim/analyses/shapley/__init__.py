"""Shapley effects: each factor's fair share of an output's variance."""
