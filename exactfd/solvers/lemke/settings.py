"""The settings of the envy path."""

# Starts (method.py).
FLOAT_ATTEMPTS = 2  # the second, from the first one's weights, rescues most; a third seldom does
STARTS = 40  # other weights give another path, and where one arrives an early one mostly does
WIDEST_START = 6  # starting weights differ by up to this power of two
DUST = 1e-6  # a hundred perturbations: a float chance below it stands for 0

# Guarding against rounding errors (path.py).
LEAST_BETWEEN_INVERSES = 500  # or as many steps as the basis has rows, which is what one costs
PIVOTS_BETWEEN_LOOKS = 16  # for a cycle; a power of two, so that it meets the landmarks

# The end of the path (primal.py).
NEAR_ZERO = 1e3  # perturbations; above that, z without them cannot be 0
