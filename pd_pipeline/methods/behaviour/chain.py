"""A Markov chain over states of arrears: what the moves seen so far, and a stated prior, imply for default.

The states are 0 for current, 1 for 1 to 30 days past due, 2 for 31 to 60, and so on up to the last before default.
Then come "no open facility" and default.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import logit

from pd_pipeline.core.arrays import Floats

# The prior: a month's moves of a late customer in states 1, 2, and 3 or more.
#                      to current, one better, the same, one worse
PRIOR_LATE_MOVES = ((0.55, 0.00, 0.25, 0.20), (0.25, 0.15, 0.15, 0.45), (0.15, 0.10, 0.10, 0.65))
PRIOR_FALLS_LATE = 0.025
PRIOR_CLOSES = 0.01
PRIOR_RETURNS = 0.02
# A default out of the blue, such as a bankruptcy.
PRIOR_SUDDEN_DEFAULT = 0.0002
# The prior counts for as much as this many moves seen.
PRIOR_MOVES_CURRENT, PRIOR_MOVES_LATE = 50, 5
_DRAWS = 400


@dataclass(frozen=True)
class Chain:
    """`counts[i, j]` is the number of moves from state i to j, the prior's included. Default is never left."""

    counts: Floats

    @classmethod
    def of(cls, moves: Floats) -> "Chain":
        return cls(moves + prior_moves(len(moves) - 2))

    def cumulative_pds(self, months: int) -> Floats:
        """The chance of default within 1 to `months` months (rows), from each state of arrears (columns)."""
        return _cumulative(self.counts / self.counts.sum(axis=1, keepdims=True), months)

    def variances(self) -> Floats:
        """The variance of each state's one-year log odds, from draws of the Dirichlet posterior."""
        draws = np.random.default_rng(0).gamma(self.counts, size=(_DRAWS, *self.counts.shape)) + 1e-12
        one_year = _cumulative(draws / draws.sum(axis=-1, keepdims=True), 12)[-1]
        return np.asarray(logit(one_year.clip(1e-6, 1 - 1e-6)).var(axis=0))


def prior_moves(late_states: int) -> Floats:
    """A row per state but default, and a column per state."""
    idle, default = late_states + 1, late_states + 2
    worse = [*range(1, idle), default]
    chances = np.zeros((default, default + 1))
    chances[0, [worse[0], idle]] = PRIOR_FALLS_LATE, PRIOR_CLOSES
    chances[idle, 0] = PRIOR_RETURNS
    for state in range(1, idle):
        np.add.at(chances[state], [0, state - 1, state, worse[state]], PRIOR_LATE_MOVES[min(state, 3) - 1])
    chances[:, default] += PRIOR_SUDDEN_DEFAULT
    for state in (0, idle):
        chances[state, state] = 1 - chances[state].sum()
    weights = [PRIOR_MOVES_CURRENT, *[PRIOR_MOVES_LATE] * late_states, PRIOR_MOVES_CURRENT]
    return np.asarray(chances * np.array(weights)[:, None])


def _cumulative(matrices: Floats, months: int) -> Floats:
    """h(k) = P h(k − 1) + p, where p is the chance of default in one month and P holds the other moves."""
    moves, defaults = matrices[..., :-1], matrices[..., -1]
    curves = [defaults]
    for _ in range(months - 1):
        curves.append(np.einsum("...ij,...j->...i", moves, curves[-1]) + defaults)
    return np.array(curves)[..., :-1]
