"""What Sobol indices, Shapley effects and Morris screening have in common."""
