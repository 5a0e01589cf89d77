"""From bytes to a sheet of cells: a file for each format, and numbers as people write them."""
