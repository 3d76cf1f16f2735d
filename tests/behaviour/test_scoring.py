"""The scoring engine, its settings, who is scored, and the feedback loop."""

import pandas as pd
import pytest
from sklearn.metrics import roc_auc_score

from pd_pipeline.core.errors import InputError
from pd_pipeline.engine.projects import parse_settings
from pd_pipeline.methods.behaviour.method import METHOD

from support import compute

X = "[behaviour.scorecards.default.x]\n"
BUCKETS = "buckets = [{ up_to = 0, points = 5 }, { up_to = 0.3, points = 25 }, { points = 95 }]\n"


def status(entity, day, days_past_due=0):
    return {"entity_id": entity, "facility_id": "f", "as_of_date": day, "days_past_due": days_past_due}


def scored(settings, entities, month="2024-01", **feeds):
    return compute(METHOD, month, settings, entities=entities, delinquency=[status("a", "2024-01-31")], **feeds)


def test_an_edge_belongs_to_the_bucket_below_and_zero_is_not_missing():
    tables = scored(X + BUCKETS + "missing = 50", "entity_id,x\na,0\nb,\nc,0.3\nd,0.30000001\ne,-1e300")
    assert tables["customer_scores"]["score"].tolist() == [5, 50, 25, 95, 5]
    assert tables["score_points"]["bucket"].tolist() == ["up to 0", "(missing)", "0 to 0.3", "above 0.3", "up to 0"]


def test_a_score_on_a_bands_edge_is_not_moved_by_binary_rounding():
    settings = f"""[behaviour.bands]\nupper_bounds = [0.3]\n{X}weight = 0.1\nbuckets = [{{ points = 1 }}]
[behaviour.scorecards.default.again]\ncolumn = "X"\nweight = 0.2\nbuckets = [{{ points = 1 }}]"""
    row = scored(settings, "entity_id,x\na,1")["customer_scores"].iloc[0]
    assert (row["score"], row["score_band"]) == (0.3, "up to 0.3")


@pytest.mark.parametrize(("other", "points"), [("", 7), ("other = 1", 1)])
def test_a_category_never_seen_gets_the_points_for_other(other, points):
    tables = scored(X + f"categories = {{ Owner = 30 }}\nmissing = 7\n{other}", "entity_id,x\na, OWNER\nb,nomad\nc,")
    assert tables["customer_scores"]["score"].tolist() == [30, points, 7]
    assert tables["score_points"]["bucket"].tolist() == ["Owner", "(other)", "(missing)"]


def test_numeric_codes_can_be_categories():
    scores = scored(X + 'categories = { 01 = 10, "2.5" = 20 }', "entity_id,x\na,1\nb,2.5\nc,10")["customer_scores"]
    assert scores["score"].tolist() == [10, 20, 0]


@pytest.mark.parametrize(("unit", "values"), [("days", [365, 364]), ("months", [12, 11]), ("years", [1, 0])])
def test_time_since_a_date_is_in_whole_units_and_a_later_date_is_missing(unit, values):
    entities = "entity_id,x\na,2023-01-31\nb,2023-02-01\nc,2024-02-01"
    points = scored(X + BUCKETS + f'since = "{unit}"', entities)["score_points"]
    assert points["value"][:2].tolist() == values
    assert points["bucket"][2] == "(missing)"


def test_a_statement_counts_from_its_publication_until_it_is_too_old_and_attributes_always_do():
    settings = f'statement_max_age_months = 2\n[ratios]\nx = "debt / limit_"\n{X}{BUCKETS}'
    settings += "[behaviour.scorecards.default.limit_]\nbuckets = [{ points = 1 }]"
    statements = "entity_id,statement_date,published_date,debt\na,2024-01-31,2024-02-01,5"
    scores = scored(settings, "entity_id,limit_\na,10", "2024-01:2024-04", statements=statements)["customer_scores"]
    assert scores["score"].tolist() == [1, 96, 96, 1]
    assert scores["statement_date"].notna().tolist() == [False, True, True, False]


def test_each_sector_has_its_scorecard_and_a_customer_without_one_gets_a_reason():
    settings = "[behaviour.scorecards.Farming.x]\n" + BUCKETS
    entities = "entity_id,sector,x\na,mining,1\nb,farming,1"
    tables = scored(settings, entities)
    assert tables["customer_scores"]["score_band"].tolist() == ["unscored", "above 90"]
    assert tables["customer_scores"]["pd_by_count"].isna().all()
    assert "no scorecard" in tables["customer_scores"]["reason"][0]
    assert set(tables["behaviour_pd"].query("updates > 0")["score_band"]) == {"unscored"}
    assert scored(settings + X + "weight = 2\n" + BUCKETS, entities)["customer_scores"]["score"].tolist() == [190, 95]


def test_an_update_counts_in_the_band_of_the_start_of_its_period():
    statements = "entity_id,statement_date,x\na,2023-12-31,1\na,2024-01-31,0"
    tables = scored(X + BUCKETS, "entity_id\na", statements=statements)
    assert set(tables["behaviour_pd"].query("updates > 0")["score_band"]) == {"above 90"}
    assert tables["customer_scores"]["score_band"][0] == "up to 10"


def test_a_new_customer_gets_its_bands_pooled_pd_and_an_empty_band_gives_none():
    history = [status("a", "2024-01-31"), status("a", "2024-02-29", 40), status("b", "2024-02-29")]
    entities = "entity_id,x\na,1\nb,1\nnew,1\nodd,0"
    scores = compute(METHOD, "2024-02", X + BUCKETS, entities=entities, delinquency=history)["customer_scores"]
    assert scores["pd_by_count"][:3].tolist() == [1 / 3] * 3  # The mean of the periods' PDs would be 1/4.
    assert pd.isna(scores["pd_by_count"][3])
    assert scores["reason"][3] == "no credit update in its score band in the sample window"


def test_a_customer_who_left_is_scored_for_a_while_and_again_on_return():
    history = [
        status("a", "2024-01-31"),
        status("a", "2024-06-30"),
        status("b", "2024-02-29"),
        status("b", "2024-07-31"),
    ]
    scores = compute(METHOD, "2024-01:2024-09", "[behaviour]\ninactive_months = 2", delinquency=history)[
        "customer_scores"
    ]
    assert scores.query("entity_id == 'a'")["month"].dt.month.tolist() == [1, 2, 3, 6, 7, 8]


def test_a_new_entity_waits_for_a_customer_of_its_kind_unless_kinds_is_set():
    entities = "entity_id,kind\na,retail\nbank,bank\nfirm,corporate\nnew,Retail\nlate,corporate"
    history = [status("a", "2024-01-31"), status("late", "2024-02-29")]

    def in_scope(months, settings=""):
        scores = compute(METHOD, months, settings, entities=entities, delinquency=history)["customer_scores"]
        return scores.groupby("month")["entity_id"].agg(list).tolist()

    assert in_scope("2024-01:2024-02") == [["a", "new"], ["a", "firm", "late", "new"]]
    assert in_scope("2024-01") == [["a", "new"]]
    assert in_scope("2024-01:2024-02", '[behaviour]\nkinds = ["Bank", "corporate"]') == [["bank", "firm", "late"]]


def book_with_rates(counts):
    """One quiet month, then one in which `events` of the `customers` with each x fall behind."""
    rows = [(x, number < events) for x, (events, customers) in counts.items() for number in range(customers)]
    rows = pd.DataFrame(rows, columns=["x", "event"]).rename_axis("entity_id").reset_index().astype({"entity_id": str})
    keys = rows[["entity_id"]].assign(facility_id="f")
    delinquency = pd.concat(
        [
            keys.assign(as_of_date="2024-01-31", days_past_due=0),
            keys.assign(as_of_date="2024-02-29", days_past_due=rows["event"] * 40),
        ]
    )
    return rows, {"entities": rows[["entity_id", "x"]], "delinquency": delinquency}


@pytest.mark.slow
def test_the_papers_own_totals_raise_the_flag():
    percentages = [10.11, 7.32, 9.63, 9.89, 8.88, 10.94, 10.96, 11.01, 10.37, 13.41]
    _, feeds = book_with_rates({95 - 10 * band: (round(100 * rate), 10_000) for band, rate in enumerate(percentages)})
    buckets = ", ".join(f"{{ up_to = {score}, points = {score} }}" for score in range(5, 95, 10))
    settings = f"[behaviour]\nwindow_months = 1\n{X}buckets = [{buckets}, {{ points = 95 }}]"
    tables = compute(METHOD, "2024-02", settings, **feeds)
    totals = tables["behaviour_pd"].query("facility_type == 'all' and period_end.isna()").sort_values("position")
    assert (100 * totals["pd_by_count"]).tolist() == pytest.approx(percentages)
    assert totals.query("out_of_order")["score_band"].tolist() == ["80 to 90", "50 to 60", "10 to 20"]
    assert set(tables["element_power"]["buckets_out_of_order"]) == {3}


def test_the_feedback_loop_copes_with_empty_buckets_and_measures_excluded_elements():
    rows, feeds = book_with_rates({1: (4, 4), 3: (2, 10), 4: (4, 20)})
    buckets = (
        "buckets = [{ up_to = 1, points = 0 }, { up_to = 2, points = 20 }, { up_to = 3, points = 40 }, { points = 60 }]"
    )
    settings = f"[behaviour]\nwindow_months = 1\n{X}{buckets}\nmissing = 10\n"
    settings += '[behaviour.scorecards.default.reversed]\ncolumn = "x"\ninclude = false\n'
    settings += "buckets = [{ up_to = 1, points = 9 }, { up_to = 3, points = 5 }, { points = 1 }]\n"
    settings += "[behaviour.scorecards.default.absent]\ninclude = false\nbuckets = [{ points = 1 }]"
    tables = compute(METHOD, "2024-02", settings, **feeds)
    grid = tables["element_pd"].query("facility_type == 'all' and period_end.isna() and element == 'x'")
    assert grid["pd_by_count"].fillna(-1).tolist() == [1, -1, 0.2, 0.2, -1]
    assert grid["out_of_order"].tolist() == [False, pd.NA, True, False, pd.NA]
    expected = 2 * roc_auc_score(rows["event"], -rows["x"]) - 1
    power = tables["element_power"].query("facility_type == 'all'")
    assert power["accuracy_ratio"].tolist() == pytest.approx([0, -expected, expected, expected])
    assert set(tables["score_points"]["element"]) == {"x"}


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        (X + "buckets = [{ up_to = 5, points = 1 }, { above = 4, points = 2 }]", "buckets 1 and 2 overlap"),
        (X + "buckets = [{ up_to = 5, points = 1 }, { above = 6, points = 2 }]", "buckets 1 and 2 leave a gap"),
        (X + "buckets = [{ up_to = 5, points = 1 }, { up_to = 5, points = 2 }, { points = 3 }]", "overlap"),
        (X + "buckets = [{ points = 1 }, { points = 2 }]", "overlap"),
        (X + "buckets = [{ up_to = 5, points = 1 }]", "no bucket holds more than 5"),
        (X + "buckets = [{ above = 0, points = 1 }]", "no bucket holds 0.0 or less"),
        (X + "buckets = [{ points = nan }]", "points"),
        (X + "weight = 1", "either `buckets` or `categories`"),
        (X + BUCKETS + "wieght = 1", "Did you mean 'weight'"),
        (X + BUCKETS + "include = false", "includes no element"),
        ("[behaviour.bands]\nupper_bounds = [2, 1]", "must rise"),
        ("[behaviour]\nrules = [{ rank = 1, min_days = 9, max_days = 8 }]", "below min_days"),
        ('[behaviour]\nrules = [{ rank = 1, when = "write_off", min_days = 9 }]', "has no days late"),
        ('[behaviour]\nfrequency = "yearly"\nwindow_months = 6', "shorter than one yearly period"),
        ("[behaviour]\nrules = [{ rank = 4 }]\nevent_rank = 3", "nothing could be an event"),
    ],
)
def test_settings_that_cannot_work_are_refused(settings, message):
    with pytest.raises(InputError, match=message):
        parse_settings(settings)


@pytest.mark.parametrize(
    ("element", "message"),
    [
        ('column = "tenur"\n' + BUCKETS, "default.x: no attribute.*'tenur'. Did you mean 'tenure'"),
        ('column = "tenure"\n' + BUCKETS, "need numbers, but 'tenure' is 'owner' for entity 'a'"),
        ('since = "days"\n' + BUCKETS, "needs dates"),
        ('column = "tenure"\ncategories = { owner = 1, Owner = 2 }', "'owner' is listed twice"),
    ],
)
def test_an_element_that_does_not_fit_the_data_is_refused(element, message):
    with pytest.raises(InputError, match=message):
        scored(X + element, "entity_id,tenure,x\na,owner,3")
