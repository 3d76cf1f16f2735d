"""A Markov chain over states of arrears: what the moves seen so far, and a stated prior, imply for default.

The states are 0 for current, 1 for 1 to 30 days past due, 2 for 31 to 60, and so on. The last one is default. A
customer that leaves makes no move, so one loan's end says nothing about another's life.
"""

from collections.abc import Mapping

import numpy as np

from pd_pipeline.core.arrays import Floats

# The prior: a month's moves of a late customer in states 1, 2, and 3 or more.
#                      to current, one better, the same, one worse
PRIOR_LATE_MOVES = ((0.55, 0.00, 0.25, 0.20), (0.25, 0.15, 0.15, 0.45), (0.15, 0.10, 0.10, 0.65))
PRIOR_FALLS_LATE = 0.024
# A default out of the blue, such as a bankruptcy.
PRIOR_SUDDEN_DEFAULT = 0.0002
# The prior counts for as much as this many moves seen.
PRIOR_MOVES_CURRENT, PRIOR_MOVES_LATE = 50, 5
_ROUNDS = 60


def prior_moves(states: int) -> Floats:
    """A row per state but default, and a column per state. No move is quite impossible."""
    chances = np.full((states, states + 1), 1e-7)
    chances[0, 1] += PRIOR_FALLS_LATE
    for state in range(1, states):
        np.add.at(chances[state], [0, state - 1, state, state + 1], PRIOR_LATE_MOVES[min(state, 3) - 1])
    chances[:, states] += PRIOR_SUDDEN_DEFAULT
    chances[0, 0] += 1 - chances[0].sum()
    return np.asarray(chances * np.array([PRIOR_MOVES_CURRENT, *[PRIOR_MOVES_LATE] * (states - 1)])[:, None])


def monthly_matrix(states: int, moves: Mapping[int, Floats]) -> Floats:
    """The chances of one month's moves. `moves` has the counts by the number of months over which they were seen.

    A move over several months is shared out over the paths that could have made it, by the EM algorithm.
    """
    single = prior_moves(states) + moves.get(1, 0)
    longer = {span: np.vstack([counts, np.zeros(states + 1)]) for span, counts in moves.items() if span > 1}
    matrix = _as_chances(single)
    for _ in range(_ROUNDS if longer else 0):
        counts = single.copy()
        for span, seen in longer.items():
            powers = [np.linalg.matrix_power(matrix, months) for months in range(span + 1)]
            shares = np.divide(seen, powers[span], out=np.zeros_like(seen), where=seen > 0)
            counts += (matrix * sum(powers[k].T @ shares @ powers[span - 1 - k].T for k in range(span)))[:-1]
        matrix = _as_chances(counts)
    return matrix


def cumulative_pds(matrix: Floats, months: int) -> Floats:
    """The chance of default within 1 to `months` months (rows), from each state of arrears (columns)."""
    curves = [matrix[:, -1]]
    for _ in range(months - 1):
        curves.append(matrix @ curves[-1])
    return np.array(curves)[:, :-1].clip(1e-12, 1 - 1e-12)


def _as_chances(counts: Floats) -> Floats:
    """Default is never left."""
    return np.vstack([counts / counts.sum(axis=1, keepdims=True), np.eye(counts.shape[1])[-1]])
