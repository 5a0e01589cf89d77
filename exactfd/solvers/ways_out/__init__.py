"""Where the rules leave no solution, or none is found: lotteries that give up one thing."""
