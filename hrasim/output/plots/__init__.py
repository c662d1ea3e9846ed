"""Plots of results. `hrasim.plots` is their public face."""
