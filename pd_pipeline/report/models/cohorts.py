"""A model's past PDs with their outcomes and inputs, from the published months."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from importlib.resources import files
from typing import Any

import pandas as pd

from pd_pipeline.core.month_view import MonthView, Row, published_months
from pd_pipeline.core.months import add_months, month_range
from pd_pipeline.pd.sources import LABELS, SOURCES

_MOST_COHORTS = 20
_MOST_CATEGORIES = 50
_PLURALS = {"bank": "banks", "company": "companies"}


@dataclass(frozen=True)
class Subject:
    """One model in force. `summary` is its row of `sql/report/models/subjects.sql`."""

    view: MonthView
    summary: Row

    @property
    def method(self) -> str:
        return str(self.summary["method"])

    @property
    def kind(self) -> str | None:
        return self.summary["kind"] or None

    @property
    def name(self) -> str:
        return LABELS[self.method] + (f" of {_PLURALS[self.kind]}" if self.kind else "")

    @property
    def anchor(self) -> str:
        return "-".join(filter(None, [self.method, self.kind]))

    def has_query(self, name: str) -> bool:
        return (files("pd_pipeline.sql") / "report" / "models" / f"{self.method}_{name}.sql").is_file()

    @cached_property
    def cohort_months(self) -> list[date]:
        """Published months a year or more apart whose year has ended, so that no default counts twice.

        The ledger's defaults are known only for published months, so a borrowers' cohort needs all of its year.
        """
        published = {month for month in published_months(self.view.db) if month <= self.view.month}
        chosen = [self.view.month]
        for month in sorted(published, reverse=True):
            year = month_range(month, add_months(month, 12))
            if year[-1] <= chosen[-1] and (not SOURCES[self.method].rates_borrowers or published.issuperset(year)):
                chosen.append(month)
        return chosen[_MOST_COHORTS:0:-1]

    @cached_property
    def rated(self) -> pd.DataFrame:
        """The rows of `rated.sql` for the cohorts, for the end of each one's year, and for the document's month."""
        months = {self.view.month, *self.cohort_months, *(add_months(month, 12) for month in self.cohort_months)}
        return self._frame("rated", sorted(months))

    @cached_property
    def is_tested(self) -> "pd.Series[bool]":
        in_cohort = self.rated["month"].isin(pd.to_datetime(self.cohort_months))
        return in_cohort & (self.rated["backtest_use"] != "left_out")

    @cached_property
    def tested(self) -> pd.DataFrame:
        return self.rated[self.is_tested]

    @cached_property
    def current(self) -> pd.DataFrame:
        return self.rated[self.rated["month"] == pd.Timestamp(self.view.month)]

    @cached_property
    def inputs(self) -> pd.DataFrame:
        """A column for each input, and a row for each row of `rated`."""
        keys = pd.MultiIndex.from_frame(self.rated[["month", "entity_id"]])
        columns: dict[object, pd.Series[Any]] = {}
        if self.has_query("inputs"):
            rows = self._frame(f"{self.method}_inputs", [self.view.month, *self.cohort_months])
            rows["row"] = keys.get_indexer(pd.MultiIndex.from_frame(rows[["month", "entity_id"]]))
            for name, own in rows[rows["row"] >= 0].set_index("row").groupby("input"):
                if own["category"].notna().any():
                    common = own["category"].value_counts().index[:_MOST_CATEGORIES]
                    columns[name] = own["category"].where(own["category"].isin(common)).astype("category")
                elif own["value"].notna().any():
                    columns[name] = own["value"].astype(float)
        return pd.DataFrame(columns).reindex(self.rated.index)

    def _frame(self, query: str, months: Sequence[date]) -> pd.DataFrame:
        given = {"months": list(months), "method": self.method, "kind": self.kind}
        return self.view.frame(f"report/models/{query}", **given)
