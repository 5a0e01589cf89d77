"""From a table of chances to whole allocations."""
