"""How a model did out of time: its power and its level, pooled over the cohorts, by year, by grade and by segment."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from pd_pipeline.core.arrays import Floats
from pd_pipeline.core.explanation import Grid
from pd_pipeline.core.statistics import calibration
from pd_pipeline.core.statistics.delong import accuracy_ratio_interval
from pd_pipeline.core.statistics.power import accuracy_ratio
from pd_pipeline.core.wording import percent
from pd_pipeline.report.backtests import above, below, p_value
from pd_pipeline.report.listings import Listing
from pd_pipeline.report.templates import Lit
from pd_pipeline.validation.backtest.lights import high_is_good, low_is_good, too_low_light
from pd_pipeline.validation.backtest.settings import BacktestSettings

_SEGMENTS = {"product": "Product", "sector": "Sector", "place": "Place", "size": "Size"}
_MOST_SEGMENTS = 8


def outcomes(rows: pd.DataFrame, column: str = "risk") -> tuple[Floats, Floats, Floats]:
    """A column's values, the defaults and the cases, as the statistics take them."""
    return rows[column].to_numpy(dtype=float), rows["defaulted"].to_numpy(dtype=float), np.ones(len(rows))


@dataclass(frozen=True)
class Result:
    """Of some rows of the cohorts. `expected` and `observed` count the defaults of those that had a calibrated PD."""

    cases: int
    defaults: int
    power: float
    power_range: tuple[float, float]
    graded: int
    expected: float
    observed: int
    settings: BacktestSettings

    @staticmethod
    def of(rows: pd.DataFrame, settings: BacktestSettings) -> "Result":
        graded, ranked = rows.dropna(subset="pd"), outcomes(rows)
        return Result(
            len(rows),
            int(rows["defaulted"].sum()),
            accuracy_ratio(*ranked) if len(rows) else np.nan,
            accuracy_ratio_interval(*ranked, settings.confidence),
            len(graded),
            float(graded["pd"].sum()),
            int(graded["defaulted"].sum()),
            settings,
        )

    @property
    def power_light(self) -> str | None:
        """None if the interval reaches from red to green."""
        limits, (lower, upper) = self.settings.accuracy_ratio_limits, self.power_range
        if self.defaults < self.settings.min_defaults or (lower < limits[0] and upper >= limits[1]):
            return None
        return high_is_good(self.power, limits)

    @property
    def too_low_p_value(self) -> float:
        return float(calibration.jeffreys_p_value(self.expected / self.graded, self.observed, self.graded))

    @property
    def level_light(self) -> str | None:
        """By expected ÷ observed defaults. There is none for a gap that luck can explain, or for a fit by few."""
        if not self.graded or (self.expected < 1 and not self.observed):
            return None
        ratio = self.expected / self.observed if self.observed else np.inf
        light = low_is_good(max(ratio, 1 / max(ratio, 1e-9)), self.settings.ratio_limits)
        if light == "green":
            return light if self.observed >= self.settings.min_defaults else None
        is_clear = min(self.too_low_p_value, 1 - self.too_low_p_value) < self.settings.p_value_limits[1] / 2
        return light if is_clear else None

    @property
    def grade_light(self) -> str | None:
        return too_low_light(self.too_low_p_value, self.expected, self.observed, self.settings.p_value_limits)

    def cells(self) -> list[object]:
        has_power = self.defaults >= max(self.settings.min_defaults, 2) and not np.isnan(self.power_range[0])
        ratio = f"{self.expected / self.observed:.2f}" if self.observed else "–"
        return [
            *(self.cases, self.defaults, f"{self.expected:,.1f}" if self.graded else "–"),
            Lit(ratio, self.level_light),
            Lit(f"{self.power:.2f}" if has_power else "–", self.power_light),
            "{:.2f} to {:.2f}".format(*self.power_range) if has_power else "–",
        ]


def _names(first: str, settings: BacktestSettings) -> list[str]:
    interval = f"Its {settings.confidence:.0%} interval"
    return [first, "Cases", "Defaults", "Expected", "Expected ÷ observed", "Accuracy ratio", interval]


def by_year(tested: pd.DataFrame, pooled: Result) -> Listing:
    settings = pooled.settings
    rows = [[f"{month:%b %Y}", *Result.of(own, settings).cells()] for month, own in tested.groupby("month")]
    note = (
        f"The accuracy ratio is {below(settings.accuracy_ratio_limits)}; it has no light if its interval reaches from "
        f"red to green. Expected ÷ observed is {above(settings.ratio_limits)}, either way; it has none if luck can "
        "explain the gap. An entity counts in each cohort, so the pooled interval is a little too narrow."
    )
    return Listing("By cohort", Grid(_names("PDs of", settings), [*rows, ["Pooled", *pooled.cells()]]), note)


def by_grade(tested: pd.DataFrame, grades: Sequence[str], settings: BacktestSettings) -> Listing:
    rows = []
    for grade in grades:
        if len(own := tested[tested["grade"] == grade]):
            result = Result.of(own, settings)
            test = Lit(p_value(result.too_low_p_value), result.grade_light)
            rates = percent(result.expected / result.graded), percent(result.observed / result.graded)
            rows.append([grade, result.cases, result.defaults, *rates, test])
    names = ["Grade", "Cases", "Defaults", "Mean PD", "Share that defaulted", "Is the PD high enough? p-value"]
    note = (
        f"Jeffreys' test, {below(settings.p_value_limits)}. A grade in which less than one default was expected is "
        "never green. The test takes defaults as independent, so one bad year can turn many grades red."
    )
    return Listing("By grade, pooled", Grid(names, rows), note)


def by_segment(tested: pd.DataFrame, inputs: pd.DataFrame, settings: BacktestSettings) -> Listing:
    rows = [[name, *Result.of(own, settings).cells()] for name, own in _segments(tested, inputs)]
    note = "Size is the third of its cohort by total assets, or else by balance. Only the largest groups are shown."
    return Listing("By segment, pooled", Grid(_names("Segment", settings), rows), note)


def _segments(tested: pd.DataFrame, inputs: pd.DataFrame) -> Iterator[tuple[str, pd.DataFrame]]:
    share = tested.groupby("month")["size"].rank(pct=True)
    tested = tested.assign(size=pd.cut(share, [0, 1 / 3, 2 / 3, 1], labels=["small", "medium", "large"]))
    categories = inputs.select_dtypes("category").drop(columns=list(tested), errors="ignore")
    tested = tested.join(categories)
    for column, words in (_SEGMENTS | {str(name): str(name) for name in categories}).items():
        sizes = tested[column].value_counts(sort=column != "size")
        for value in sizes[sizes > 0].index[:_MOST_SEGMENTS] if (sizes > 0).sum() > 1 else ():
            yield f"{words}: {value}", tested[tested[column] == value]


def overrides(tested: pd.DataFrame, current: pd.DataFrame) -> Listing:
    rows = []
    for when, rated in (("In the cohorts", tested), ("In force now", current)):
        if len(own := rated.dropna(subset=["override_pd", "pd"])):
            raised = int((own["override_pd"] > own["pd"]).sum())
            row = [when, len(own), percent(len(own) / len(rated)), raised, len(own) - raised]
            row += [f"{own[name].sum():,.2f}" for name in ("pd", "override_pd")]
            losses = [calibration.log_loss(*outcomes(own, name)) for name in ("pd", "override_pd")]
            judged = [int(own["defaulted"].sum()), "{:.3f} → {:.3f}".format(*losses)]
            rows.append(row + (judged if rated is tested else [None, None]))
    names = ["", "Overrides", "Share", "Raised", "Lowered", "Model expects", "Overrides expect", "Defaults", "Log loss"]
    note = "The log loss is the model's, and then the overrides'; lower is better. With few defaults, that can be luck."
    return Listing("The effect of overrides", Grid(names, rows), note)
