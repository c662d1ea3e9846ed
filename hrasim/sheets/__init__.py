"""Read tables from CSV files, workbooks and DataFrames: their cells, headers and rows."""
