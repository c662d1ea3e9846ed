"""Whether the answers hold under other models of the same world."""
