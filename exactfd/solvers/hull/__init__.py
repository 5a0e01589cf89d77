"""The Pareto frontier of few agents."""
