"""Extended CREAM: a nominal value scaled by PIIs (Lee et al.), or by DEMATEL weights (Xi et al.)."""
