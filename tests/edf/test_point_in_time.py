"""A month uses only what was known at its end, and stands alone."""

import pandas as pd
import pytest
from edf.economy import economy

from pd_pipeline.methods.edf import sample
from pd_pipeline.methods.edf.method import METHOD

from support import compute

FEEDS, _ = economy(seed=1, banks=300, level=-2.7, listed=3)
DATES = {"statements": "statement_date", "defaults": "default_date", "market": "date"}


@pytest.fixture(scope="module", autouse=True)
def _thin_even_a_small_sample():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(sample, "_SURVIVORS_PER_BAND", 400)
        yield


@pytest.fixture(scope="module")
def alone():
    tables = compute(METHOD, "2012-03", **FEEDS)
    assert [name for name, rows in tables.items() if rows.empty] == ["edf_challenger"]
    assert 0 < tables["edf_models"].own_model_share[0] < 1
    assert tables["edf_models"].gamma_fitted.any()
    return tables


def assert_same(tables, alone):
    for name, rows in tables.items():
        in_month = rows[rows.month == "2012-03-01"].reset_index(drop=True)
        pd.testing.assert_frame_equal(
            in_month.convert_dtypes(), alone[name].convert_dtypes(), check_exact=True, check_dtype=False, obj=name
        )


def test_a_month_in_a_batch_of_shuffled_rows_equals_that_month_alone(alone):
    shuffled = {name: rows.sample(frac=1, random_state=0) for name, rows in FEEDS.items()}
    assert_same(compute(METHOD, "2011-11:2012-04", **shuffled), alone)


def test_later_rows_entities_and_columns_change_nothing(alone):
    known = {name: FEEDS[name][pd.to_datetime(FEEDS[name][day]) <= "2012-03-31"] for name, day in DATES.items()}
    listed = FEEDS["entities"].entity_id.isin({*known["statements"].entity_id, *known["market"].entity_id})
    assert_same(compute(METHOD, "2012-03", entities=FEEDS["entities"][listed], **known), alone)
    newcomer = {"entity_id": "A", "statement_date": "2012-06-30", "equity": 1.0, "return_on_assets": 0.1}
    later = {
        "statements": pd.concat([FEEDS["statements"], pd.DataFrame([newcomer])]),
        "entities": pd.concat([FEEDS["entities"], pd.DataFrame([{"entity_id": "A", "kind": "bank", "country": "AR"}])]),
    }
    assert_same(compute(METHOD, "2012-03:2012-06", **FEEDS | later), alone)


def test_a_restatement_teaches_only_once_it_is_published(alone):
    old = FEEDS["statements"].query("statement_date < '2008'")
    restated = old.assign(published_date="2012-05-01", equity=old.equity * 0.5)
    tables = compute(METHOD, "2012-03:2012-05", **FEEDS | {"statements": pd.concat([FEEDS["statements"], restated])})
    assert_same(tables, alone)
    plain = compute(METHOD, "2012-05", **FEEDS)["edf_models"]
    may = tables["edf_models"][tables["edf_models"].month == "2012-05-01"]
    assert may.statements.tolist() == plain.statements.tolist()
    assert set(may.model_id) != set(plain.model_id)


def test_a_statement_dated_after_its_banks_default_is_neither_learnt_from_nor_scored(alone):
    failed = FEEDS["defaults"].query("default_date < '2008'")
    ghosts = failed[["entity_id"]].assign(statement_date="2009-12-31", total_assets=100.0, equity=-5.0)
    assert_same(compute(METHOD, "2012-03", **FEEDS | {"statements": pd.concat([FEEDS["statements"], ghosts])}), alone)
