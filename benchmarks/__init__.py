"""Speed and memory, beside what an analyst would use instead. Run `make bench`."""
