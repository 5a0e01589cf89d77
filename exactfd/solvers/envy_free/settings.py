"""The settings of the envy-free programs."""

# Adding envy rows (program.py).
DUST = 1e-9  # the float solver's tolerance
MOST_ROUNDS = 200  # about five times the usual on the largest programs
ROWS_PER_ENVIED = 5  # in a round; the other agents' envy mostly goes with theirs
IDLE_ROUNDS = 2  # a row that is dropped sooner often has to come back
FEW_ROWS = 300  # up to here, dropping rows saves nothing
CROWD = 2000  # lotteries
VISIBLE = 1e-8  # less envy or slack than this may be the float solver's tolerance
MANY_ROWS = 5000  # with fewer, a pivot is too cheap for presolve or rougher pricing to pay
DEVEX = 1  # HiGHS's code for that pricing
NOISE = 0.005  # of the least step in a typical agent's utilities: it only breaks ties
HARD_ROWS, HARD_ROWS_EACH = 1500, 2.5  # in all and for each lottery: then rough rounds pay
ROUGH_ROUNDS, ROUGH_ITERATIONS = 10, 150  # more of either save less than they take
ROUGHLY_VISIBLE, ROUGHLY_SLACK = 1e-3, 0.01  # what so few iterations can tell apart

# Readable chances (readable.py).
GRID, FINE_GRID = 100, 100_000  # whole percents; and where those fail, five decimals
READABLE = 10**7  # a larger denominator is worth two more programs
MOST_LOOSENED = 4000  # envy rows; with more, those programs take minutes
EASY_REACH, EASY_SLACK = 3, 1.5  # percents by which a chance may move, and slack that is sought
EASY_GAIN = 30  # for that slack: more than most envy rows cost in welfare
PESSIMISM = 4  # of the multipliers' forecast of that cost, since many rows can have no slack
SLACK = 20  # steps of the fine grid: more than rounding can add to an envy
SLACK_GAIN, NEW_CHANCE_COST, ROUNDING_ENVY_COST = 1e3, 1e4, 1e6  # each outweighs those before it

# Multipliers as a proof (optimum.py).
MULTIPLIER_GRID = 2**30  # for multipliers in floats: any will do for a bound, and these lose little
