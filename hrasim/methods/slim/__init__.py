"""SLIM, the Success Likelihood Index Method, with fuzzy weights and ratings."""
