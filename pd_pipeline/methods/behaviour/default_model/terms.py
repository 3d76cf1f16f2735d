"""The terms whose sum is a customer's log odds. Each says how it reads a risk profile, and what is believed of it
before any evidence.
"""

from typing import Annotated, Literal, NamedTuple

import numpy as np
import pandas as pd
from pydantic import BaseModel, Field
from scipy.linalg import block_diag

from pd_pipeline.core.arrays import Floats

# An effect is let in only if it makes the evidence e¹ times as likely; a larger one needs e², and a bent one e⁸.
_COST, _COST_OF_A_BEND = 1, 8
MOST_CATEGORIES = 60


class Prior(NamedTuple):
    """A normal belief about a term's parameters. Of several, the evidence picks one; `cost` is its handicap.

    Under one that `is_nothing`, the term has no effect. Intervals take the covariance times `in_intervals`.
    """

    mean: Floats
    covariance: Floats
    cost: float = 0
    is_nothing: bool = False
    in_intervals: float = 1


def _optional(*covariances: Floats, bent: tuple[Floats, ...] = ()) -> list[Prior]:
    """No effect at all, or one with any of these covariances."""
    zeros, least = np.zeros(len(covariances[0])), 1e-6 * np.eye(len(covariances[0]))
    return [
        Prior(zeros, least, is_nothing=True),
        *(Prior(zeros, one + least, _COST_OF_A_BEND) for one in bent),
        *(Prior(zeros, one + least, _COST * size) for size, one in enumerate(covariances, 1)),
    ]


class Term(BaseModel, frozen=True):
    """`column` is the one of a frame of risk profiles that it reads. `name` is how the tables write it."""

    name: str
    column: str

    @property
    def labels(self) -> list[str]:
        """One for each parameter."""
        raise NotImplementedError

    @property
    def parameters(self) -> list[str]:
        return [f"{self.column}: {label}" for label in self.labels]

    def design(self, profiles: pd.DataFrame) -> Floats:
        """A row per profile and a column per parameter."""
        raise NotImplementedError

    def priors(self) -> list[Prior]:
        """The last is the widest."""
        raise NotImplementedError

    def lowest(self) -> Floats:
        return np.full(len(self.labels), -np.inf)


class Arrears(Term):
    """The state of arrears. The parameters are the log odds of a current customer, and the step to each next state."""

    kind: Literal["arrears"] = "arrears"
    expected: list[float]
    spread: float

    @property
    def labels(self) -> list[str]:
        return [str(state) for state in range(len(self.expected))]

    def design(self, profiles: pd.DataFrame) -> Floats:
        return np.greater_equal.outer(profiles[self.column].to_numpy(), range(len(self.expected))).astype(float)

    def priors(self) -> list[Prior]:
        to_steps = np.linalg.inv(np.tri(len(self.expected)))
        return [Prior(to_steps @ self.expected, self.spread**2 * to_steps @ to_steps.T)]

    def lowest(self) -> Floats:
        return np.array([-np.inf, *[0.2] * (len(self.expected) - 1)])


class Steps(Term):
    """A factor whose effect never falls from level to level. Level −1 is unknown, and has an effect of its own."""

    kind: Literal["steps"] = "steps"
    steps: int
    spread: float
    smallest_step: float
    is_arrears: bool

    @property
    def labels(self) -> list[str]:
        return [*map(str, range(1, self.steps + 1)), "unknown"]

    def design(self, profiles: pd.DataFrame) -> Floats:
        levels = profiles[self.column].to_numpy()
        return np.column_stack([np.greater.outer(levels, range(self.steps)), levels < 0]).astype(float)

    def priors(self) -> list[Prior]:
        variances = [*[self.spread**2 / self.steps] * self.steps, self.spread**2 / 16]
        # The prior is wide so that evidence counts at once. But the state of arrears already stands for its average
        # customer, and a step cannot be negative, so all of that width would make a young book's intervals useless.
        return [Prior(np.zeros(self.steps + 1), np.diag(variances), in_intervals=1 / 9)]

    def lowest(self) -> Floats:
        return np.array([*[self.smallest_step] * self.steps, 0])


class Number(Term):
    """A number's effect runs straight between `knots`, and is level beyond them. A parameter is its value at one."""

    kind: Literal["number"] = "number"
    knots: list[float]
    middle: float
    spread: float

    @property
    def labels(self) -> list[str]:
        return [*(f"knot {number}" for number in range(len(self.knots))), "unknown"]

    def design(self, profiles: pd.DataFrame) -> Floats:
        values = pd.to_numeric(profiles[self.column], errors="coerce").to_numpy(float)
        shares = [np.interp(values, self.knots, one) for one in np.eye(len(self.knots))]
        return np.column_stack([*(np.where(np.isnan(values), 0, one) for one in shares), np.isnan(values)])

    def priors(self) -> list[Prior]:
        # A straight line near the middle, which flattens far out so that a long tail does not dominate.
        line = 2 * np.arcsinh((np.array(self.knots) - self.middle) / (2 * self.spread))
        # A bend is a random walk away from the middle, on either side.
        walk = np.minimum.outer(abs(line), abs(line)) * (np.outer(line, line) > 0)

        def covariance(slope: float, bend: float = 0) -> Floats:
            return np.asarray(block_diag(slope**2 * np.outer(line, line) + bend**2 * walk, [slope**2]))

        return _optional(covariance(0.25), covariance(1), bent=(covariance(0.5, 0.5), covariance(1, 2)))


class Category(Term):
    """Each category has an effect, which shrinks towards 0. One that is not listed has none."""

    kind: Literal["category"] = "category"
    categories: list[str]

    @property
    def labels(self) -> list[str]:
        return [*(f"is {category}" for category in self.categories), "unknown"]

    def design(self, profiles: pd.DataFrame) -> Floats:
        values = profiles[self.column]
        places = pd.Index(self.categories, dtype=object).get_indexer(pd.Index(values, dtype=object))
        return np.column_stack([np.equal.outer(places, range(len(self.categories))), values.isna()]).astype(float)

    def priors(self) -> list[Prior]:
        return _optional(*(spread**2 * np.eye(len(self.labels)) for spread in (0.2, 0.5, 1.5)))


class LoanToValue(Term):
    """A straight line in the log of balance ÷ collateral, through 0 at 75%. Having no collateral has its own effect."""

    kind: Literal["loan_to_value"] = "loan_to_value"
    only_rises: bool

    @property
    def labels(self) -> list[str]:
        return ["slope", "unknown"]

    def design(self, profiles: pd.DataFrame) -> Floats:
        values = np.log(profiles[self.column].to_numpy(float).clip(0.1, 3) / 0.75)
        return np.column_stack([np.nan_to_num(values), np.isnan(values)])

    def priors(self) -> list[Prior]:
        return [Prior(np.zeros(2), np.diag([2**2, 0.5**2]))]

    def lowest(self) -> Floats:
        return np.array([0 if self.only_rises else -np.inf, -np.inf])


class Driver(Term):
    """A series of the economy, measured from its `start`. `sign` turns it so that risk rises with it.

    The user has said which way risk moves, so the prior is an effect of 0.2 ± 0.25 for each standard deviation.
    Nothing is said of early repayment: there `is_signed` is false.
    """

    kind: Literal["driver"] = "driver"
    start: float
    spread: float
    sign: int
    is_signed: bool

    @property
    def labels(self) -> list[str]:
        return ["slope"]

    def design(self, profiles: pd.DataFrame) -> Floats:
        """A profile is scored at the start. The curves then add the economy of each month ahead."""
        values = profiles[self.column].to_numpy(float) if self.column in profiles else np.full(len(profiles), np.nan)
        return np.asarray(np.nan_to_num(self.sign * (values - self.start))[:, None])

    def priors(self) -> list[Prior]:
        covariance = np.array([[(0.25 / self.spread) ** 2]])
        return [Prior(np.array([0.2 / self.spread]), covariance)] if self.is_signed else _optional(covariance)

    def lowest(self) -> Floats:
        return np.array([0.02 / self.spread if self.is_signed else -np.inf])


AnyTerm = Annotated[Arrears | Steps | Number | Category | LoanToValue | Driver, Field(discriminator="kind")]


def number_term(name: str, column: str, profiles: pd.DataFrame, before: Term | None) -> Number | None:
    """Knots at the quartiles and ends of today's book. They stay as they were unless the book has moved away."""
    values = pd.to_numeric(profiles[column], errors="coerce").to_numpy(float)
    known, old = ~np.isnan(values), before if isinstance(before, Number) else None
    if not known.any():
        return old
    weights = profiles["customers"].to_numpy(float)[known] + 1e-6
    points = np.quantile(values[known], [0.01, 0.25, 0.5, 0.75, 0.99], weights=weights, method="inverted_cdf")
    spread = (points[3] - points[1]) / 1.35 or (points[4] - points[0]) / 2 or 1e-12
    if old:
        beyond = max(old.knots[0] - points[0], points[4] - old.knots[-1], abs(points[2] - old.middle))
        if beyond <= old.spread / 2:
            return old
        points[[0, 4]] = min(points[0], old.knots[0]), max(points[4], old.knots[-1])
        spread = max(spread, (points[4] - points[0]) / 20) if points[1] == points[3] else spread
    return Number(name=name, column=column, knots=np.unique(points).tolist(), middle=points[2], spread=spread)


def category_term(name: str, column: str, profiles: pd.DataFrame, before: Term | None) -> Category | None:
    """The categories so far, and the most common of the new ones."""
    seen = profiles.groupby(column)["customers"].sum().sort_values(ascending=False, kind="stable")
    categories = list(dict.fromkeys([*(before.categories if isinstance(before, Category) else []), *seen.index]))
    return Category(name=name, column=column, categories=categories[:MOST_CATEGORIES]) if categories else None
