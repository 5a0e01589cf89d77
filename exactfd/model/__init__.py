"""Instances and lotteries, and exact numbers at the boundary. Internal."""
