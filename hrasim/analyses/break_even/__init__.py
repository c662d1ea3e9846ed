"""The value of one number at which a scenario's mean equals the baseline's."""
