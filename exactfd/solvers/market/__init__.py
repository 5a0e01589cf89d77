"""The market: a competitive equilibrium in floats, finished exactly."""
