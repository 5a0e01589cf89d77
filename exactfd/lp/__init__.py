"""The public `solve_lp`, with a checker of its own."""
