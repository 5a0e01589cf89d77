"""Judging a lottery from anywhere, with evidence."""
