"""Bytes, text and JSON, on their way from and to disk."""
