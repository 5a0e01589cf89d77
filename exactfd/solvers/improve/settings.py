"""The settings of the walk and of descent. Gains are for each agent, in spreads."""

from flint import fmpq

# When to stop.
WORTH_THE_WAIT = 2e-4  # a gain that ends the trial, and earns the full share of effort
PROMISING = 1e-3  # so does this one in an unfinished program, beyond the envy that is left
WORTHWHILE = 1e-5  # less does not repay longer chances
LEAST_GAIN = 1e-6  # of a step: less may be rounding error
GAIN_PER_EFFORT = 5e-5  # a step is not worth a second for less
CHEAP, CHEAP_CELLS = 0.5, 20_000  # the first face's effort, up to which descent comes first
DEARER = 3  # a step begins only if there is effort left for so many programs like the last
PROGRESS = 0.95  # a descent that keeps more of its gap is near a local minimum
MOST_DESCENTS = 12  # rounds; few of those that arrive need five
NO_GAP = 1e-9  # the float solver's tolerance

# Faces.
TIE = 1e-12  # of the largest term in a reduced cost: rounding error is far less
MANY_AGENTS = 100  # for more, one lottery for each class saves more time than it costs welfare
NEAR_CELLS = 8, 28  # for each agent, beyond a face. With fewer, descent stalls on short lists
NEAR_CELLS_IN_ALL = 10_000  # with more, its programs take too long
FEW_PARTITIONS = 5  # the best at equal weights join those of the first lottery
WIDEST_WEIGHTS = 1e6  # floats cannot serve weights that are further apart
WIDEST_ROUGH_WEIGHTS = 1e3  # nor tell the ties of their face, so it is found in rationals
CELLS_PER_AGENT = 3  # that a step asks for: only the steepest can be opened at once
ROOM_GRID = 2**20  # a room need only be near, and short ones keep the exact program cheap
LOSS = fmpq(1, 1000)  # that each agent may bear, so that weights stay low where they can
ENVY_COST = 100  # on the way from a face that has no envy-free lottery to one that has

# Certifying.
KEPT = 3  # candidates, in case the floats were wrong about the best
FOR_ROUNDNESS = 0.03  # of the welfare gained, so much may be given back for whole percents
PLAIN = 1000  # a vertex with no larger denominator is as easy to read as a rounded one
