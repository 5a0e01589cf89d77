"""Rules from options and from the small files that they name."""
