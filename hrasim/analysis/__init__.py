"""The analyses. Each returns a Dataset, and none knows which method it runs."""
