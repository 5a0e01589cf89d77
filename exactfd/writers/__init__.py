"""Chances and allocations, for terminals, spreadsheets and other programs."""
