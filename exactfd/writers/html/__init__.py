"""The report, and the views for notebooks."""
