"""The lotteries of an instance, as linear programming sees them."""
