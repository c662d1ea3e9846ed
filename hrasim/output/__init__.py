"""Results as files, plots, terminal text and a report."""
