"""From a spreadsheet to agents, items and values. Each layout has one file."""
