"""The envy path: Lemke's method."""
