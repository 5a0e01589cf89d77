"""The exact simplex method, for which HiGHS proposes bases."""
