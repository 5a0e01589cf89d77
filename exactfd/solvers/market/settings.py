"""The settings of the market."""

from flint import fmpq

# Starts, and when to finish (method.py).
STARTS = 4  # from other weights, a market takes another way and often finds another equilibrium
MOST_STEPS = 400  # of one start; few need a hundred
NEAR, NEARER = 6e-2, 3  # the first finish is tried this near, and each next this much nearer
CAUTIONS = (1, 100, 10_000)  # a cell that misses a tie by 10^-7 still looks held
CROWDING = 1.5  # the more agents an item has, the more alike their lotteries, and the less slack
STALLS = 5  # rounds in which envy may fail to halve; more once no nearer face is to be had
THERE, FAR = 1e-6, 0.2  # nearer than one, the face no longer changes; the other shows none yet
REPAIRABLE = 1e-2  # a start that ends further away is stuck, and its face is not to blame
MOST_REPAIRED = 2_000_000  # cells, since the repair's programs have a column for each
SLOW, STUCK = 3, 20  # steps in which the distance has not halved
CITY = 30_000  # with more agents a failed finish is dear, so it starts later and persists

# Short lists (economy.py).
POOLED_CELLS, POOLED_SHARE = 50_000, 1 / 4  # among so many cells, lists that fill no more

# The weights (budgets.py).
DISPERSION = 0.35  # of prices about their mean, for each agent: as when budgets are 1
THRIFT = 3  # prices far beyond the low weights sway nobody: they are for what all must hold
# A weight is damped less while its deficit keeps its sign, and more when it swings.
DAMPINGS, EASING, TIGHTENING = (0.05, 10), 0.85, 1.5
FIRST_DAMPING = 0.3  # well inside that range
SATED = 3  # times the weight at which no price keeps an agent from a better item
OVERSHOOT = 10  # times that cap: a larger weight is drawn back, before it costs precision
LEAST_WEIGHT = 0.01  # of a place's price, for an agent who cannot afford the cheapest hand
FASTEST_COOLING = 0.25  # in one step; the weights cannot follow a faster one
LAG, LAG_POWER = 0.3, 0.8  # cooling waits for  error < LAG * temperature^LAG_POWER
SHORT_STEP, FULL_STEP = 0.3, 0.8  # shares of a Newton step
WORST_FALL, WORST_FROZEN_FALL = 20, 3  # a frozen point must converge, not just get near
MANY_CELLS = 3000  # fewer are not worth a shortlist
RELIST = 2  # steps between reviews of the shortlist, each of which passes over all cells
REACH = 10  # times the root of the error: how far prices may yet move
REACH_ERRORS = 1e-3, 0.1  # beyond these, the reach stays as it is
FROZEN_DAMPING = 0.1  # less holds utilities closer to their targets, and moves prices more
FROZEN_COOLING = (1, 0.3, 0.1)  # after a short step, which calls for centring; a fair; a full one
FROZEN_STEPS = 80  # about three times the usual
CLEAR = 10  # the face is plain once all that is left on it is this many times all that vanishes
COLDEST, LINGER = 1e-11, 6  # colder than this, floats are noise; but steps there still sort pairs

# Newton steps (interior.py).
WARMEST = 0.5  # demand is nearly linear in prices here, so Newton's method needs no guess
LOOSENING = 0.05  # of a bound, for each degree: more would distort the prices
RIDGE = 1e-14  # above the rounding error of the matrix, whose entries grow as it cools
# A step is not cut short for every variable that it would take below 0: those stop at LEAST_LEFT
# of their value, and the next step mends the error. The others are how far below it may aim.
LEAST_LEFT, USUAL_FALL, LIMITS_FALL = 0.1, 2, 2
WEIGHT_FALL = 2 / 3  # the most that a weight loses in one step
HEAVY = 1e3  # the rounding error in a larger weight's mean gain, times a cold D, upsets a hand
SHORTER = 0.6  # a new shortlist must be this much shorter to repay its set-up
NEW_CHANCE = 0.01  # the most that a cell starts with, so that listing it upsets no quota

# Sums over cells (cells.py).
PAIR_COST = 400  # multiplications in a dense product that take as long as one listed pair

# The face and its prices (active_set.py).
SPARE_DIGITS = 4  # of a rounded price beyond the least margin, since Δp / Δu magnifies its error
MISSING = 0.01  # of a hand: a point that holds less on the face has not settled

# Seating those whom their lists leave out (classes.py).
SLIVER = 1e-6  # of a seat, so that no free item has none
GOLDEN = 0.618034  # its multiples spread evenly, and neighbours fall far apart

# The lottery on the face (finish.py).
SAMPLE = 10  # cells kept for each place, among cells of one price: plenty to route the places
FAR_COST, APART_COST = 10, 100  # costs of spending far from the others, and unlike one's own kind

# A misread face (repair.py).
REPAIR_NOISE = 1e-6  # a cold point's chances are no more exact than this
REPAIR_LOSS = fmpq(1, 2**30)  # of a spread: without it, degeneracy makes the floats stall
REPAIR_ENVY_COST = 1e6  # so that welfare only breaks ties, even against a millionth of envy
REPAIR_WALK = 10  # times the effort of finding the face, for a walk from it
