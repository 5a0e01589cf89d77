"""Linear algebra and the simplex method. Knows nothing of agents. Internal."""
