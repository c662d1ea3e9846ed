"""Read and validate a study. A frozen study or a list of problems comes out."""
