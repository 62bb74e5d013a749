"""Related methods, to set beside the joint Bayesian inversion."""
