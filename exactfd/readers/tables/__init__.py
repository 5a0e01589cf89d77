"""Following the plan of a table. Nothing here guesses, and nothing has a list of words."""
