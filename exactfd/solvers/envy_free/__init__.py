"""The best envy-free lottery of a face, by linear programs that add envy rows as needed."""
