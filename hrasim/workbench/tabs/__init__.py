"""The editor's tabs, and the sections of a study that are laid out as analysts know them."""
