"""The analyses, a folder for each. Each returns a Dataset, and none knows which method it runs."""
