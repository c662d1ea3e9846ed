"""Alpha-cuts: how far the mean and the band move as fuzzy inputs range over their cuts."""
