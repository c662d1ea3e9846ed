"""Turn users' files into plain data that remembers where each value was written."""
