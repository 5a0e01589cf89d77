"""The settings of the trees of cases."""

# When to branch (method.py).
NEAR_GAP = 500  # within one part in so many of the bound, descent is not cut short
MOST_AGENTS_TO_BRANCH = 400  # with more, a case takes seconds and hardly moves the bound
MOST_EFFORT_TO_BRANCH = 10  # so it does where the floats alone took this much

# The most welfare (branch_and_bound.py).
NODES_BETWEEN_DIVES = 10  # dives find the lotteries that prune, but do not lower the bound
MOST_LISTED_ALLOCATIONS = 20_000  # each leaf of a proof by profiles looks at them all

# Whole allocations (profile_relaxation.py).
COLUMNS_PER_ROUND = 10  # a round of pricing looks at every allocation, so it brings several

# The direction to branch on (directions.py).
LARGEST_COST = 100  # of using up a tiny slack: more would only strain the floats

# Whether there is a solution (existence.py).
FIRST_NODES, GROWTH = 30, 1.3  # most dives that succeed are short, but a proof needs long runs
SPREAD = range(16, 65)  # of the factors by which later starts vary the weights

# The size of a proof (tree.py).
MOST_ENTRIES = 3_000_000  # these two keep the proof within what the checker and the readers take
MOST_WORK = 10**10
ENTRIES_PER_NODE = 10  # its keys and brackets
