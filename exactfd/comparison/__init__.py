"""Float solvers on the same instance, and what exact verification says of their answers."""
