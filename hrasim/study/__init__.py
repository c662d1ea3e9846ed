"""Read and check a study, and compile it. A model or a list of problems comes out."""
