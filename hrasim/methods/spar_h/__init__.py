"""SPAR-H: a nominal value for diagnosis or action, scaled by eight performance shaping factors."""
