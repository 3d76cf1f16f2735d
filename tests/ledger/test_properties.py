"""What must hold on any loan book, tried on seeded synthetic ones."""

import random
from functools import cache

import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

from pd_pipeline.core.months import month_end, parse_month
from pd_pipeline.ledger.stage import STAGE

from ledger.books import MONTHS, SPAN, known_at, random_book
from ledger.reference import slow_ledger
from support import compute, plain, workspace

book = cache(random_book)
KEY = ["month", "entity_id", "facility_id"]


@cache
def ledger(seed):
    """The stage's database, working tables included."""
    space = workspace(SPAN, **book(seed))
    STAGE.run(space)
    return space.db


def rows(seed, query):
    return ledger(seed).execute(query).df()


@pytest.mark.parametrize("seed", [1, 2])
def test_the_ledger_agrees_with_a_plain_slow_version(seed):
    columns = [*KEY, "days_past_due", "arrears", "balance", "in_default"]
    actual = rows(seed, f"select {', '.join(columns)} from facility_status order by all")
    expected = pd.DataFrame(slow_ledger(book(seed))).query("is_open")[columns].sort_values(KEY, ignore_index=True)
    expected = expected.astype({"month": actual["month"].dtype, "arrears": float, "balance": float})
    assert expected["in_default"].sum() > 50 and (expected["days_past_due"] > 0).sum() > 100
    assert_frame_equal(actual, expected, check_dtype=False)


@pytest.mark.parametrize("seed", [1, 2])
def test_money_is_conserved(seed):
    """Every receipt has paid an instalment or is unspent, and every instalment is paid, cleared or still owed.

    What comes after a write-off is a recovery, and pays no instalment.
    """
    totals = rows(
        seed,
        f"""with latest as (
            from instalments qualify month = max(month) over (partition by entity_id, facility_id, due_date)
        ),
        flows as (
            select entity_id, amount_paid as received from input.payments where paid_date <= '{month_end(MONTHS[-1])}'
            union all by name
            select entity_id, amount_paid as received from input.receipts where paid_date <= '{month_end(MONTHS[-1])}'
            union all by name
            select entity_id, amount_paid as used, amount_due - amount_paid - cleared - unpaid as lost from latest
            union all by name
            select entity_id, amount as used from unspent_receipts where month = '{MONTHS[-1]}'
        )
        select sum(received) as received, sum(used) as used, max(abs(lost)) as lost from flows
        where entity_id not in (select entity_id from facility_closures where closed_as = 'written_off')
        group by entity_id""",
    ).fillna(0)
    assert totals["received"].sum() > 40_000
    assert totals["used"].tolist() == pytest.approx(totals["received"].tolist(), abs=0.02)
    assert totals["lost"].max() <= 0.01


def test_customers_and_roll_rates_add_up_to_the_facilities():
    facilities = rows(1, "select month, sum(balance) as balance from facility_status group by all order by all")
    customers = rows(1, "select month, sum(balance) as balance from customer_status group by all order by all")
    rolled = rows(1, "select sum(balance)::double as balance from roll_rates group by month order by month")
    assert customers["balance"].tolist() == pytest.approx(facilities["balance"].tolist())
    assert rolled["balance"].tolist() == pytest.approx(facilities["balance"].tolist()[:-1])


def test_a_month_is_the_same_alone_in_any_row_order_and_without_later_rows():
    month = parse_month("2023-09")
    known = known_at(book(1), month_end(month))
    shuffled = {name: random.Random(1).sample(own, len(own)) for name, own in known.items()}
    for name, alone in compute(STAGE, "2023-09", **shuffled).items():
        order = ", ".join(STAGE.table(name).key)
        expected = rows(1, f"select * from {name} where month = '{month}' order by {order}")[alone.columns]
        assert_frame_equal(plain(alone), plain(expected.astype(alone.dtypes)), check_exact=True, obj=name)
