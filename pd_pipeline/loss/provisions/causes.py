"""Why a loan's loss per unit moved: it is valued again and again, each time with one more of today's terms."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from pd_pipeline.core.arrays import Floats
from pd_pipeline.loss.provisions.losses import Assumptions, losses

_TIME = ["months_left", "interest_rate", "amortises"]
_LGD = ["lgd", "facility_type", "cover", "collateral_index", "months_in_default", "loss_share"]
_RISK = ["curve", "base_pd", "repayment_rate"]
TERMS = ["stage", *_TIME, *_LGD, *_RISK]
CAUSES = ("before_rate", "by_balance", "by_time", "by_lgd", "by_risk", "by_outlook", "by_model")


@dataclass(frozen=True)
class Change:
    """Last month's assumptions and today's. `between` has today's outlook with last month's behavioural model."""

    before: Assumptions
    between: Assumptions
    now: Assumptions
    has_series: bool
    has_news: bool
    is_new_model: bool


def mean(values: Floats, assumptions: Assumptions) -> Floats:
    return np.asarray(sum(scenario.weight * own for scenario, own in zip(assumptions.scenarios, values, strict=True)))


def causes(cases: pd.DataFrame, by_last_model: pd.DataFrame, change: Change) -> pd.DataFrame:
    """For rows of `loss_cases` that had terms a month ago, and keep last month's stage throughout.

    `by_last_model` has each one's curve, base_pd and repayment_rate as it is now, but by last month's model.
    """
    loans = cases[[f"before_{name}" for name in TERMS]].set_axis(TERMS, axis=1)
    rate = mean(losses(loans, change.before, whole_life=False).loss_rate, change.before)
    found = {"before_rate": rate}

    def revalue(cause: str, terms: pd.DataFrame, assumptions: Assumptions, everyone: bool = False) -> None:
        nonlocal loans, rate
        old = loans[terms.columns]
        differs = everyone | ~((old == terms) | (old.isna() & terms.isna())).all(axis=1).to_numpy()
        loans, moved = loans.assign(**{str(name): terms[name] for name in terms}), rate.copy()
        if differs.any():
            moved[differs] = mean(losses(loans[differs], assumptions, whole_life=False).loss_rate, assumptions)
        found[cause], rate = moved - rate, moved

    def unless_in_default(terms: pd.DataFrame) -> pd.DataFrame:
        """A default or a cure is a change of stage, and no change in the PD."""
        return terms.where((cases["stage"] < 3) & (cases["before_stage"] < 3), loans[terms.columns], axis=0)

    revalue("by_balance", cases[["balance_cover"]].set_axis(["cover"], axis=1), change.before)
    revalue("by_time", cases[_TIME], change.before)
    with_lgd = replace(change.before, lgd_models=change.now.lgd_models)
    revalue("by_lgd", cases[_LGD], with_lgd, everyone=bool(loans["lgd"].isna().any()))
    revalue("by_risk", unless_in_default(by_last_model.where(~cases["is_new_method"], loans[_RISK], axis=0)), with_lgd)
    revalue("by_outlook", loans[[]], change.between, everyone=change.has_series)
    revalue("by_model", unless_in_default(cases[_RISK]), change.now, everyone=change.is_new_model)
    if not change.has_news:
        # The same forecast, a month on.
        found["by_time"], found["by_outlook"] = found["by_time"] + found["by_outlook"], np.zeros(len(cases))
    return pd.DataFrame(found, cases.index)
