"""A whole study as one workbook."""
