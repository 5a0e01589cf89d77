"""The methods that find lotteries, and the choice among them. Internal."""
