"""A sheet's cells: where the table is, which cells are names, and what number each one is."""
