"""The factors of the behavioural PD that have levels: the payment history, the use of limits and the score."""

from typing import NamedTuple

from pd_pipeline.ledger.settings import LedgerSettings
from pd_pipeline.methods.behaviour.cells import range_labels
from pd_pipeline.methods.behaviour.settings import BehaviourSettings


class Factor(NamedTuple):
    """A column of `customer_scores`, cut at upper `bounds`. Level 0 is the safest, and −1 is unknown.

    `spread` is the prior's standard deviation of the whole effect in log odds, from the safest level to the riskiest.
    Each level is at least `smallest_step` riskier than the one before.
    """

    column: str
    bounds: list[float]
    is_arrears: bool = False
    higher_is_safer: bool = False
    spread: float = 3
    smallest_step: float = 0

    @property
    def level(self) -> str:
        """Its column in a table of profiles."""
        return f"level_{self.column}"

    @property
    def may_be_unknown(self) -> bool:
        return not self.is_arrears and self.column != "months_on_book"

    @property
    def size(self) -> int:
        return len(self.bounds) + 1

    @property
    def ranges(self) -> list[tuple[str, float | None, float | None]]:
        """Each level's name, lower bound and upper bound."""
        rising = list(zip(range_labels(self.bounds), [None, *self.bounds], [*self.bounds, None], strict=True))
        return rising[::-1] if self.higher_is_safer else rising


def factors_of(settings: BehaviourSettings, ledger: LedgerSettings) -> list[Factor]:
    """The first is the state of arrears, in steps of 30 days up to default."""
    return [
        Factor("days_past_due", [*range(0, min(ledger.default_days_late, 360), 30)], is_arrears=True),
        Factor("worst_days_late_3m", [0, 30, 60], is_arrears=True),
        Factor("worst_days_late_6m", [0, 30, 60], is_arrears=True),
        Factor("worst_days_late_12m", [0, 30, 60, 90], is_arrears=True),
        Factor("late_months_12m", [0, 2, 5, 8], is_arrears=True),
        # Growing older is no news, so it may move a PD only a little.
        Factor("months_on_book", [5, 11, 23], higher_is_safer=True, spread=0.1, smallest_step=0.01),
        Factor("limit_used", [0.3, 0.6, 0.9, 1]),
        Factor("score", settings.band_bounds if settings.scorecards else [], higher_is_safer=True),
    ]
