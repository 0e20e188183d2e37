"""Growth rates, means and other analyses of a model."""
