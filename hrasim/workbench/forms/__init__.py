"""Forms that are drawn from the declared format, so that every key has one."""
