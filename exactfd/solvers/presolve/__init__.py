"""Reductions of an instance to an easier one, each with its way back."""
