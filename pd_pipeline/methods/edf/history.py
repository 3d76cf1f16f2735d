"""One kind of firm's statements as arrays, and the samples that they give as of a day."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date
from typing import NamedTuple

import numpy as np
import pandas as pd

from pd_pipeline.core.arrays import Floats, Integers, Mask
from pd_pipeline.methods.edf.catalogue import Definition
from pd_pipeline.methods.edf.kinds import Kind
from pd_pipeline.methods.edf.sample import Sample, thin

_YEAR = 365.25
_HALF_LIVES_KEPT = 3
# From the first default on record, the survivals before it count as far as the prior expects this many defaults of
# them, which about offsets that default. The limit then doubles every two months.
_PROVEN = 1.0
_DOUBLING_DAYS = 61
_SURVIVORS_PER_BAND_AND_YEAR = 600


class Evidence(NamedTuple):
    """Statements, and the years of a firm that each is worth.

    The first firms to fail after a statement are the very worst, which would overstate the slope. So a statement
    counts `for_slope` only as its year runs out.
    """

    sample: Sample
    for_level: Floats
    for_slope: Floats


def _day(day: date) -> int:
    return (day - date(1970, 1, 1)).days


def _days_of(rows: pd.DataFrame) -> dict[str, Integers]:
    days = rows.select_dtypes("datetime")
    return {str(name): days[name].to_numpy(dtype="datetime64[D]").astype(np.int64) for name in days}


class FirmHistory:
    """A kind's rows of the steps `firm_history` and `peer_statements`. Dates count in days from 1970."""

    def __init__(self, kind: Kind, rows: pd.DataFrame, current: pd.DataFrame) -> None:
        self.kind = kind
        self._values = {name: rows[name].to_numpy(dtype=float) for name in rows.filter(regex=":").columns}
        self._days = _days_of(rows)
        self._firm, self._can_teach = rows["firm"].to_numpy(), rows["can_teach"].to_numpy(dtype=bool)
        current = current[current["kind"] == kind.name]
        self._spells, self._is_home = _days_of(current), current["is_home"].to_numpy(dtype=bool)
        self._row_of_spell = pd.Index(rows["statement_id"]).get_indexer(pd.Index(current["statement_id"]))

    def sample(self, ratios: Sequence[Definition], years: int, as_of: date) -> Sample:
        """The statements whose whole horizon had ended by then."""
        end = self._days[f"end_of_{years}y"]
        rows = np.flatnonzero(self._in_force(as_of) & (end <= _day(as_of)))
        return self._take(ratios, rows, self._days["default_date"][rows] <= end[rows])

    def peers(self, ratios: Sequence[Definition], as_of: date) -> tuple[Sample, float]:
        """Each open firm's current statement, and the share of them that are of the prior's country and sort."""
        day = _day(as_of)
        is_current = (self._spells["current_from"] <= day) & (self._spells["current_until"] > day)
        rows = np.sort(self._row_of_spell[is_current])
        home_share = self._is_home[is_current].sum() / max(len(rows), 1)
        return self._take(ratios, rows, np.zeros(len(rows), dtype=bool)), float(home_share)

    def evidence(
        self, ratios: Sequence[Definition], as_of: date, half_life: float, believed_from: date, rate: float
    ) -> Iterator[Evidence]:
        """Each calendar year's statements with their outcome so far.

        A survivor counts for the part of its year that has passed, and a default counts at once. Old statements fade.
        Before `believed_from`, a quiet time cannot be told from a missing file, so it counts for little. From then
        on it gains weight month by month. `rate` is the prior's default rate.
        """
        days, day, believed = self._days, _day(as_of), _day(believed_from)
        recent = days["statement_date"] > day - _HALF_LIVES_KEPT * half_life * _YEAR
        rows = np.flatnonzero(self._in_force(as_of) & recent)
        if not len(rows):
            return
        start, last = days["statement_date"][rows], np.minimum(days["end_of_1y"][rows], day)
        defaulted = days["default_date"][rows] <= last
        end = np.minimum(last, days["exit_date"][rows])
        year = start.astype("datetime64[D]").astype("datetime64[Y]")
        each_year = [year == one for one in np.unique(year)]
        # Quarterly filing is not four times the evidence.
        worth = sum(len(np.unique(self._firm[rows[one]])) for one in each_year) / len(rows)
        weight = worth * 0.5 ** ((day - start) / (half_life * _YEAR))

        doubted = np.clip(believed - start, 0, end - start) / _YEAR
        proven = _PROVEN * 2 ** min((day - believed) / _DOUBLING_DAYS, 60)
        expected = self.kind.unproven_defaults if day < believed else proven
        disbelief = max(0, 1 - expected / rate / max((weight * doubted)[~defaulted].sum(), 1e-9))
        weight *= np.where(defaulted, 1, (end - start) / _YEAR - disbelief * doubted)
        maturity = np.clip((day - np.maximum(start, believed)) / _YEAR, 0, 1) ** 2
        for one in each_year:
            sample = self._take(ratios, rows[one], defaulted[one])
            sample = replace(sample, values=sample.values | {"all so far": weight[one], "maturity": maturity[one]})
            sample = thin(sample, ratios, _SURVIVORS_PER_BAND_AND_YEAR)
            so_far = sample.weight * sample.values["all so far"]
            yield Evidence(sample, so_far, so_far * sample.values["maturity"])

    def _in_force(self, as_of: date) -> Mask:
        days, day = self._days, _day(as_of)
        return np.asarray(self._can_teach & (days["known_date"] <= day) & (days["superseded_date"] > day))

    def _take(self, ratios: Sequence[Definition], rows: Integers, defaulted: Mask) -> Sample:
        values = {ratio.name: self._values[self.kind.column_of(ratio)][rows] for ratio in ratios}
        return Sample(values, defaulted, self._firm[rows], self._days["statement_date"][rows], np.ones(len(rows)))
