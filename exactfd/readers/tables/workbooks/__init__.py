"""Workbooks: a file for each format, and the choice of a sheet."""
