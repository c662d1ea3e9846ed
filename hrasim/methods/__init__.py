"""The HRA methods, one folder for each family. `base` says what a method must provide."""
