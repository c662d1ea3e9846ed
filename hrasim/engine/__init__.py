"""Run programs over many samples, on threads or on Dask, and merge what they keep."""
