"""A file for each layout, which detects and reads it. grid.py has the table of them."""
