"""Exact and float linear algebra."""
