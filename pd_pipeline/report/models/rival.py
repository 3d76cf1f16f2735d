"""The model beside the independent challenger, on the same cases."""

from dataclasses import dataclass

import pandas as pd

from pd_pipeline.core.explanation import Grid
from pd_pipeline.core.statistics.calibration import log_loss
from pd_pipeline.core.statistics.delong import delong_p_value
from pd_pipeline.core.statistics.power import accuracy_ratio
from pd_pipeline.report.backtests import p_value
from pd_pipeline.report.listings import Listing
from pd_pipeline.report.models.cohorts import Subject
from pd_pipeline.report.models.evidence import outcomes
from pd_pipeline.validation import challenger
from pd_pipeline.validation.backtest.settings import BacktestSettings

_CHALLENGER = "The challenger is scikit-learn's gradient boosting, fitted for this document on the inputs above."
_OUT_OF_TIME = (
    "For each cohort it learnt from the earlier cohorts only, so the first ones are left out. The model may have "
    "learnt from more: from the months between them, and from before the first published month."
)
_ON_OTHERS = (
    "The published history is too short to train it on earlier years. So it learnt from other entities of the same "
    "cohorts, which favours it: it has seen how those years turned out, and the model had not."
)


@dataclass(frozen=True)
class Contest:
    """`sentence` is the outcome in words."""

    sentence: str
    is_lost: bool = False
    listings: tuple[Listing, ...] = ()


def contest(subject: Subject, settings: BacktestSettings) -> Contest:
    if subject.inputs.columns.empty:
        return Contest("There is no challenger, as the warehouse does not hold this model's inputs.")
    for fit, how in ((challenger.out_of_time, _OUT_OF_TIME), (challenger.on_other_entities, _ON_OTHERS)):
        rows = subject.tested.assign(rival=fit(subject.inputs[subject.is_tested], subject.tested)).dropna(
            subset="rival"
        )
        if max(settings.min_defaults, 2) <= rows["defaulted"].sum() <= len(rows) - 2:
            return _compared(rows, how, settings)
    return Contest("There are too few defaults to train a challenger.")


def _compared(rows: pd.DataFrame, how: str, settings: BacktestSettings) -> Contest:
    ours, theirs = (accuracy_ratio(*outcomes(rows, name)) for name in ("risk", "rival"))
    test = delong_p_value(rows["risk"].to_numpy(dtype=float), *outcomes(rows, "rival"))
    graded = rows.dropna(subset="pd")
    losses = [f"{log_loss(*outcomes(graded, name)):.4f}" if len(graded) else "–" for name in ("pd", "rival")]
    counts = len(rows), int(rows["defaulted"].sum())
    table = [
        ["This model", *counts, f"{ours:.3f}", losses[0]],
        ["Gradient boosting", *counts, f"{theirs:.3f}", losses[1]],
    ]
    is_clear = test < settings.p_value_limits[1]
    outcome = "about as well" if not is_clear else "better" if theirs > ours else "worse"
    sentence = f"An independent challenger ranks {outcome}: {theirs:.2f} against {ours:.2f} on the same cases."
    note = f"{_CHALLENGER} {how} DeLong's p-value for the difference in ranking is {p_value(test)}."
    listing = Listing("", Grid(["", "Cases", "Defaults", "Accuracy ratio", "Log loss"], table), note)
    return Contest(sentence, is_clear and theirs > ours, (listing,))
