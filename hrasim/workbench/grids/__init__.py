"""Values that analysts keep as a block of cells, such as a panel's answers."""
