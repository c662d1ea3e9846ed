"""What every analysis is presented with: digits, tables, the style of plots and a report's blocks."""
