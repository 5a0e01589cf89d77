"""Every guess about a table, and nothing else. The result is a plan."""
