import re

import pytest

from support import cli, query


def source_line(demo, text, feed):
    """The cells of the first line of that feed that the explanation names."""
    file, line = re.search(rf"(inbox/{feed}/\S+), line (\d+)", text).groups()
    return (demo / file).read_text().splitlines()[int(line) - 1].split(",")


@pytest.mark.parametrize(
    ("method", "heading", "feed"),
    [
        ("edf", "EDF", "statements"),
        ("segments", "Segments", "statements"),
        ("pca", "PCA", "statements"),
        ("behaviour", "Behaviour", "payments"),
    ],
)
def test_each_method_shows_its_result_and_the_line_that_it_came_from(demo, method, heading, feed):
    (row,) = query(
        demo,
        "from pd_summary where month = '2019-12-01' and method = ? and not in_default and pd between 0.1 and 0.9 "
        "and (method <> 'behaviour' or entity_id in (select entity_id from credit_updates where month = '2019-12-01')) "
        "order by entity_id limit 1",
        [method],
    ).itertuples()
    text = cli("explain", demo, row.entity_id, "--month", "2019-12").stdout
    section = text.partition(f"\n{heading}\n")[2]
    assert f"{row.pd:.1%}" in section
    assert "2019-11" in section
    assert source_line(demo, section, feed)[0] == row.entity_id


def test_what_changed_since_last_month_is_marked(demo):
    (row,) = query(
        demo, "from segment_ranks where month = '2020-01-01' and segment_class = 4 and previous_class = 1 limit 1"
    ).itertuples()
    assert re.search(r"\n +class +4 +1 +changed\n", cli("explain", demo, row.entity_id).stdout)


def test_a_portfolio_is_explained_with_its_published_figures(demo):
    text = cli("explain", demo, "privatbank-corporate").stdout
    assert all(part in text for part in ("213.1", "0.0428", "critical", "inbox/portfolio_balances/privatbank.csv"))


@pytest.mark.parametrize("typed", ["bank-012", "BANK-0012", "Synthetic Bank 0012"])
def test_an_unknown_id_suggests_near_ones(demo, typed):
    assert "'bank-0012'" in cli("explain", demo, typed, expect=2).stderr


def test_a_month_that_is_not_published_is_refused(demo):
    assert "2018-02 to 2020-01" in cli("explain", demo, "bank-0012", "--month", "2011-01", expect=2).stderr


def test_a_default_without_arrears_names_the_restructuring_that_prolongs_it(demo):
    (row,) = query(
        demo,
        "from facility_status join customer_status using (month, entity_id) where month = '2020-01-01' "
        "and customer_status.days_past_due = 0 and restructured_date > default_date order by entity_id limit 1",
    ).itertuples()
    text = cli("explain", demo, row.entity_id).stdout
    assert "Nothing is past due" in text
    file, line = re.search(r"restructured .* (inbox/facility_events/\S+) +(\d+)", text).groups()
    assert {row.entity_id, "restructured"} <= set((demo / file).read_text().splitlines()[int(line) - 1].split(","))
