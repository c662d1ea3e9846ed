"""Basic CREAM: a HEP from the count of CPCs that reduce and improve reliability."""
