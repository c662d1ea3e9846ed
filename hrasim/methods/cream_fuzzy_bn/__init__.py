"""The fuzzy Bayesian network of Lee et al. (2024), from CPC scores to a HEP."""
