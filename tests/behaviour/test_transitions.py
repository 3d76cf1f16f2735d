"""Transition matrices, their intervals and the cumulative curves."""

from functools import cache

import numpy as np
import pytest
from statsmodels.stats.proportion import proportion_confint

from pd_pipeline.methods.behaviour.method import METHOD

from ledger.books import random_book
from support import compute


@cache
def tables():
    return compute(METHOD, "2023-06", "[behaviour]\nconfidence = 0.9\ncurve_months = 12", **random_book(5, 200))


def test_each_row_of_a_matrix_adds_up_to_one():
    rows = tables()["transition_matrix"].groupby(["level", "period_end", "from_rank"], dropna=False)
    assert rows["probability"].sum().to_numpy() == pytest.approx(1)


def test_intervals_are_wilsons():
    cells = tables()["transition_matrix"]
    lower, upper = proportion_confint(cells["n"], cells["n_from"], alpha=0.1, method="wilson")
    assert cells["probability_lower"].tolist() == pytest.approx(lower.tolist())
    assert cells["probability_upper"].tolist() == pytest.approx(upper.tolist())


def test_curves_are_powers_of_the_matrix_with_the_worse_ranks_absorbing():
    cells = tables()["transition_matrix"].query("level == 'customer' and period_end.isna()")
    matrix = cells.pivot(index="from_rank", columns="to_rank", values="probability").to_numpy()
    curves = tables()["transition_curves"].query("level == 'customer'")
    matrix = np.insert(matrix, 1, np.eye(6)[1], axis=0)  # In half a year, nobody has reached rank 2.
    assert (matrix.shape, len(curves)) == ((6, 6), 14 * 12)
    for row in curves.itertuples():
        absorbing = np.vstack([np.eye(6)[: row.to_rank], matrix[row.to_rank :]])
        expected = np.linalg.matrix_power(absorbing, row.months_ahead)[row.from_rank - 1, : row.to_rank].sum()
        assert row.cumulative_probability == pytest.approx(expected)


def test_entries_and_exits_are_no_moves_and_a_rank_never_left_keeps_its_members():
    delinquency = """entity_id,facility_id,as_of_date,days_past_due
stays,f,2024-03-31,0
stays,f,2024-06-30,0
slips,f,2024-03-31,0
slips,f,2024-06-30,40
leaves,f,2024-03-31,0
enters,f,2024-06-30,100
"""
    result = compute(
        METHOD, "2024-06", '[behaviour]\nfrequency = "quarterly"\ncurve_months = 12', delinquency=delinquency
    )
    cells = result["transition_matrix"].query("level == 'customer' and period_end.isna()")
    assert cells["probability"].tolist() == [0, 0, 0, 0, 0.5, 0.5]
    assert cells["n_after_gap"].sum() == 0
    curves = result["transition_curves"].query("level == 'customer'").set_index(["to_rank", "months_ahead"])
    assert curves["cumulative_probability"][5].to_dict() == {3: 0.5, 6: 0.75, 9: 0.875, 12: 0.9375}
    assert curves["cumulative_probability"][4].max() == 0
