"""The provision, against the worked examples and a month-by-month loop."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm

from pd_pipeline.core.errors import InputError
from pd_pipeline.engine.projects import parse_settings
from pd_pipeline.loss.provisions.losses import shape_of
from pd_pipeline.loss.provisions.tables import MOVEMENTS

from given import run

LOAN = {"month": "2024-01", "balance": 1e6, "days_past_due": 0, "maturity_date": "2027-01-31", "pd": 0.02}
LOAN |= {"method": "override", "in_default": False, "funded": True}
LATE = {"days_past_due": 45}
DEFAULTED = {"pd": 1.0, "in_default": True, "method": "default"}


def provide(*loans, settings="", months="2024-01", **tables):
    """Each loan has a customer of its own, and differs from LOAN as given."""
    rows = pd.DataFrame([LOAN | {"entity_id": f"{number:02}"} | loan for number, loan in enumerate(loans)])
    return run("provisions", months, settings, facility_status=rows.assign(facility_id="L"), obligor_pd=rows, **tables)


def by_loop(yearly_pds, months, rate=0.0, balances=None):
    total, alive = 0, 1
    for month in range(months):
        dying = alive * (1 - (1 - yearly_pds[month // 12]) ** (1 / 12))
        total += dying * 0.45 * (balances[month] if balances else 1e6) / (1 + rate) ** ((month + 1) / 12)
        alive -= dying
    return total


def test_the_worked_example():
    rate = {"interest_rate": 0.1}
    ecl = provide({}, LATE, rate, LATE | rate, DEFAULTED | rate)["ecl"]
    assert ecl.stage.tolist() == [1, 2, 1, 2, 3]
    assert ecl.ecl.tolist() == pytest.approx([9000, 26463.60, 8551.73, 22958.21, 450_000], abs=0.005)
    assert ecl.pd_12m.tolist() == pytest.approx([0.02] * 4 + [1])
    assert ecl.pd_lifetime.tolist() == pytest.approx([1 - 0.98**3] * 4 + [1])


def test_cecl_takes_the_lifetime_loss_in_stage_1():
    ecl = provide({}, settings="provisions.cecl = true")["ecl"]
    assert (ecl.stage[0], ecl.ecl[0]) == (1, pytest.approx(26463.60, abs=0.005))


def test_scenarios_move_each_years_pd_and_are_weighted():
    settings = "[provisions.scenarios]\nbase = { weight = 0.75 }\nslump = { weight = 0.25, z = [-2, -1.0] }"
    result = provide({"pd": 0.01}, {"pd": 0.01} | LATE, DEFAULTED, settings=settings)
    first, second = norm.cdf((norm.ppf(0.01) - 0.12**0.5 * np.array([-2, -1])) / 0.88**0.5)
    assert first == pytest.approx(0.04081, abs=5e-6)
    base = np.array([by_loop([0.01], 12), by_loop([0.01] * 3, 36), 450_000])
    slump = np.array([by_loop([first], 12), by_loop([first, second, 0.01], 36), 450_000])
    assert result["ecl"].ecl.tolist() == pytest.approx(0.75 * base + 0.25 * slump)
    assert result["ecl"].pd_12m[0] == pytest.approx(0.75 * 0.01 + 0.25 * first)
    assert result["ecl_scenarios"].ecl.tolist() == pytest.approx([base.sum(), slump.sum()])
    with pytest.raises(InputError, match=r"add up to 0\.75"):
        parse_settings("provisions.scenarios.base.weight = 0.75")


def test_an_amortising_type_follows_its_repayment_plan():
    owed, instalment = [1e6], 1e6 * (1.1 ** (1 / 12) - 1) / (1 - 1.1**-3)
    for _ in range(35):
        owed.append(owed[-1] * 1.1 ** (1 / 12) - instalment)
    term = {"facility_type": "term"}
    loans = term | LATE | {"interest_rate": 0.1}, term, {"facility_type": "bullet"}
    ecl = provide(*loans, settings="provisions.amortising_types = ['term']")["ecl"]
    straight = [1e6 * (36 - month) / 36 for month in range(36)]
    assert ecl.ecl.tolist() == pytest.approx(
        [by_loop([0.02] * 3, 36, 0.1, owed), by_loop([0.02], 12, 0, straight), 9000]
    )


def test_lives_terms_and_gaps():
    settings = """
        capital = { conversion_factor = 0.5, rules = "basel3", facility_types.card.lgd = 0.8 }
        provisions.life_months_by_type.card = 24
    """
    ecl = provide(
        {"maturity_date": "2024-04-15"},
        {"maturity_date": "2023-12-31", "days_past_due": 31},
        {"maturity_date": "2024-02-29", "days_past_due": 10},
        {"maturity_date": None, "facility_type": "card"},
        {"maturity_date": None, "facility_type": "card", "lgd": 0.1, "funded": False},
        {"maturity_date": "9999-12-31", "pd": 0.0},
        {"pd": None, "reason": "no method scores it"},
        {"balance": None},
        settings=settings,
    )["ecl"]
    assert ecl.months_left[:6].tolist() == [3, 12, 3, 24, 24, 600]
    short = by_loop([0.02], 3)
    assert ecl.ecl[:6].tolist() == pytest.approx([short, 9000, short, 16_000, 1000, 0])
    assert ecl.ecl[6:].isna().all()
    assert ecl.reason[6:].tolist() == [
        "the customer has no PD: no method scores it",
        "the amount outstanding is not known",
    ]


def test_the_lifetime_pd_follows_the_methods_term_structure_but_an_override_does_not():
    edf = "month,entity_id,mode,edf_1y,edf_5y\n2024-01,00,fso,0.02,0.3\n2024-01,01,fso,0.02,0.3"
    five_years = LATE | {"maturity_date": "2029-01-31"}
    ecl = provide(five_years | {"method": "edf", "curve": "00"}, five_years | {"curve": "01"}, edf=edf)["ecl"]
    assert ecl.pd_lifetime.tolist() == pytest.approx([0.3, 1 - 0.98**5])
    assert ecl.ecl[0] == pytest.approx(0.3 * 450_000)


def test_a_curve_goes_on_at_its_last_hazard_and_never_starts_below_a_constant_one():
    late = shape_of(np.array([1.0, 12, 24]), 1 - np.exp(-np.array([0.5, 1, 1.2])), 3)
    assert late[[1, 12, 24, 36]] == pytest.approx([0.5, 1, 1.2, 1.4])
    assert shape_of(np.array([3.0, 12]), np.array([0, 0.02]), 1)[3] == pytest.approx(0.25)


def test_each_rule_of_stage_2_at_its_edge():
    pds = {"tripled": (0.003, 0.009), "not by enough": (0.002, 0.0069), "not tripled": (0.02, 0.0599)}
    loans = [
        {"entity_id": name, "month": month, "pd": value}
        for name, (first, last) in pds.items()
        for month, value in (("2023-11", first), ("2023-12", last / 1.5), ("2024-01", last))
    ]
    loans += [{"entity_id": f"{days} days", "days_past_due": days} for days in (30, 31)]
    loans += [{"entity_id": day, "restructured_date": day} for day in ("2023-01-31", "2023-02-01")]
    loans += [{"entity_id": "cured", "month": "2023-12"} | DEFAULTED, {"entity_id": "cured"}]
    ecl = provide(*loans, months="2023-11:2024-01")["ecl"].query("month >= '2024-01-01'").set_index("entity_id")
    assert ecl.stage_reason[ecl.stage == 2].to_dict() == {
        "tripled": "PD has risen since the facility opened",
        "31 days": "over 30 days past due",
        "2023-02-01": "restructured",
    }
    assert ecl.origination_pd[["tripled", "cured"]].tolist() == [0.003, 0.02]


def test_the_movement_names_each_cause():
    stories = {
        "new": (None, {}),
        "drawn": ({}, {"balance": 1.5e6}),
        "repaid": ({}, None),
        "paid down and riskier": ({}, {"balance": 5e5, "pd": 0.03}),
        "late": ({}, LATE),
        "written off": (DEFAULTED, None),
        "partly written off": (DEFAULTED, DEFAULTED | {"balance": 5e5}),
    }
    loans = [
        {"entity_id": name, "facility_type": name, "month": month} | loan
        for name, story in stories.items()
        for month, loan in zip(("2023-12", "2024-01"), story, strict=True)
        if loan is not None
    ]
    key = {"month": "2024-01", "facility_id": "L"}
    moved = provide(
        *loans,
        months="2023-12:2024-01",
        write_offs=[key | {"entity_id": "partly written off", "amount": 4e5}],
        facility_closures=[key | {"entity_id": "written off", "closed_as": "written_off"}],
    )["ecl_movements"].query("month >= '2024-01-01'")
    parts = moved.set_index("facility_type")[list(MOVEMENTS)].stack().round(2)
    assert parts[parts != 0].to_dict() == {
        ("new", "new_loans"): 9000,
        ("drawn", "new_loans"): 4500,
        ("repaid", "repayments"): -9000,
        ("paid down and riskier", "repayments"): -4500,
        ("paid down and riskier", "pd_changes"): 2250,
        ("late", "stage_moves"): 17463.60,
        ("written off", "write_offs"): -450_000,
        ("partly written off", "write_offs"): -180_000,
        ("partly written off", "repayments"): -45_000,
    }


def test_the_movement_of_a_random_book_adds_up():
    random = np.random.default_rng(1)
    months = ("2023-11", "2023-12", "2024-01")
    loans = [
        {"entity_id": str(number), "month": month, "days_past_due": random.choice([0, 45])}
        | {
            "balance": random.choice([0, np.nan, *random.uniform(1, 1e6, 4)]),
            "pd": random.choice([np.nan, *random.random(4)]),
        }
        for month in months
        for number in random.choice(200, 150, replace=False)
    ]
    written = [
        {"month": months[1], "entity_id": str(number), "facility_id": "L", "amount": 3e5} for number in range(50)
    ]
    result = provide(*loans, months="2023-11:2024-01", write_offs=written)
    moved = result["ecl_movements"]
    assert moved.closing.tolist() == pytest.approx(result["ecl"].groupby("month").ecl.sum().tolist(), abs=1e-6)
    assert moved.opening.tolist() == [0, *moved.closing[:-1]]
    assert (moved.opening + moved[list(MOVEMENTS)].sum(axis=1)).tolist() == pytest.approx(
        moved.closing.tolist(), abs=1e-7
    )
