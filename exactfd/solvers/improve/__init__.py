"""From a fair lottery to a better one, and from an envious one to a fairer."""
