"""The challenger learns only from what had happened, and the lights claim no more than the data knows."""

import numpy as np
import pandas as pd
import pytest

from pd_pipeline.core.statistics.power import accuracy_ratio
from pd_pipeline.core.wording import rounded_parts
from pd_pipeline.report.models.evidence import Result
from pd_pipeline.validation import challenger
from pd_pipeline.validation.backtest.settings import BacktestSettings


def test_the_challenger_does_not_see_the_year_that_it_scores():
    """What was risky in the first year is safe in the second."""
    random = np.random.default_rng(0)
    inputs = pd.DataFrame({"ratio": random.normal(size=1200)})
    is_later = np.arange(1200) >= 600
    rows = pd.DataFrame({"month": pd.to_datetime(np.where(is_later, "2021-01-01", "2020-01-01"))})
    rows["defaulted"] = np.where(is_later, inputs.ratio < -1.2, inputs.ratio > 1.2)
    found = challenger.out_of_time(inputs, rows)
    assert found[~is_later].isna().all() and accuracy_ratio(found[is_later], rows.defaulted[is_later]) < 0


@pytest.mark.parametrize(
    ("cases", "chance", "defaults", "level", "grade"),
    [
        (2, 0.0002, 0, None, None),
        (100, 0.005, 0, None, None),
        (100, 0.001, 3, "red", "red"),
        (1000, 0.01, 12, "green", "green"),
        (1000, 0.05, 12, "red", "green"),
    ],
)
def test_less_than_one_expected_default_gives_a_light_only_if_defaults_came(cases, chance, defaults, level, grade):
    rows = pd.DataFrame({"pd": chance, "risk": chance, "defaulted": np.arange(cases) < defaults})
    result = Result.of(rows, BacktestSettings())
    assert (result.level_light, result.grade_light) == (level, grade)


def test_printed_lines_are_rounded_so_that_they_add_up():
    assert rounded_parts([1.4, 1.45, 0, -0.7], 2) == [1, 2, 0, -1]
