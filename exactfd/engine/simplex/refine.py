"""Float proposals, each judged exactly, and magnified where it is wrong (iterative refinement).

A float solver cannot see an error of 10^-40. But the program keeps its optimal bases when the
origin moves to the current basic solution and the costs are replaced by the reduced costs, and
in that form the error can be scaled up until it is plain. This is repeated while errors shrink.
"""

from exactfd.engine.budget import Budget
from exactfd.engine.simplex.basis import Data
from exactfd.engine.simplex.highs import Proposer
from exactfd.engine.simplex.pivots import Ending, ending_at
from exactfd.engine.simplex.vertex import Vertex

_IDLE_ROUNDS = 6  # without smaller errors: then exact pivots are the better bet
_MOST_ROUNDS = 200  # each gains about nine digits


def propose_and_refine(
    data: Data, proposer: Proposer, places: bytearray, warm: bool, budget: Budget
) -> tuple[Vertex, Ending | None]:
    """The best basis that floats can find, and the ending if it is final."""
    vertex, ending = _refine(data, proposer, places, warm, budget)
    if ending is None and proposer.rescale():
        other, ending = _refine(data, proposer, vertex.places.copy(), False, budget)
        # Errors under two scalings cannot be compared by size, but can by number.
        if ending or _faults(other) < _faults(vertex):
            return other, ending
        proposer.rescale()
    return vertex, ending


def _faults(vertex: Vertex) -> int:
    return len(vertex.violations()) + len(vertex.improving(vertex.prices()[1]))


def _refine(
    data: Data, proposer: Proposer, places: bytearray, warm: bool, budget: Budget
) -> tuple[Vertex, Ending | None]:
    proposal = proposer.propose(places if warm else None, budget)
    places, hint = proposal or (places, None)
    best = vertex = Vertex(data, places, budget)
    least, idle = None, 0
    for _ in range(_MOST_ROUNDS):
        if ending := ending_at(vertex, hint):
            return vertex, ending
        errors = proposer.errors(vertex)
        if least is None or errors < least:
            best, least, idle = vertex, errors, 0
        elif (idle := idle + 1) == _IDLE_ROUNDS:
            break
        if not (proposal := proposer.refine(vertex, errors, budget)):
            break
        places, hint = proposal
        vertex = Vertex(data, places, budget)
    return best, None
