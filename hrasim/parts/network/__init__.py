"""A Bayesian network, whose tables may be uncertain, and may hold HEPs."""
