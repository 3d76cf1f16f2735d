"""The provision, against the worked examples and a month-by-month loop."""

import numpy as np
import pytest
from loss.loans import DEFAULTED, LATE, provide
from scipy.stats import norm

from pd_pipeline.core.curves import PERIOD_MONTHS, weights_of
from pd_pipeline.core.errors import InputError
from pd_pipeline.engine.projects import parse_settings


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
    settings = "[provisions.scenarios]\nbase = { weight = 0.75, z = [0.0] }\nslump = { weight = 0.25, z = [-2, -1.0] }"
    result = provide({"pd": 0.01}, {"pd": 0.01} | LATE, DEFAULTED, settings=settings)
    first, second = norm.cdf(norm.ppf(0.01) - np.array([-2, -1]) * (0.12 / 0.88) ** 0.5)
    assert first == pytest.approx(0.05617, abs=5e-6)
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
    term = {"facility_type": "Term loan"}
    loans = term | LATE | {"interest_rate": 0.1}, term, {"facility_type": "bullet"}
    ecl = provide(*loans, settings="provisions.amortising_types = ['term_loan']")["ecl"]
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
    late = weights_of(np.array([1.0, 12, 24]), 1 - np.exp(-np.array([0.5, 1, 1.2])))
    assert np.cumsum(late * PERIOD_MONTHS)[[0, 11, 12, 13]] == pytest.approx([0.5, 1, 1.2, 1.4])
    assert weights_of(np.array([3.0, 12]), np.array([0, 0.02]))[:3].sum() == pytest.approx(0.25)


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
        "cured": "cure period: a cause in the last two months",
    }
    assert ecl.origination_pd[["tripled", "cured"]].tolist() == [0.003, 0.02]


def test_a_guarantee_takes_its_share_unless_the_guarantor_defaults_too():
    facilities = """
        entity_id,facility_id,start_date,guaranteed_share,guarantor_id
        00,L,2020-01-01,0.75,state
        01,L,2020-01-01,0.75,02
    """
    owed = DEFAULTED | {"balance": 1e5}
    ecl = provide(owed, owed, {"pd": 0.2}, feeds={"facilities": facilities})["ecl"]
    assert ecl.ecl[:2].tolist() == pytest.approx([11_250, 45_000 * (1 - 0.75 * 0.8)])
    assert ecl.note.fillna("").tolist() == ["the guarantor has no PD, and counts as safe", "", ""]


def test_a_part_of_an_unused_limit_is_exposure_but_not_in_default_or_on_a_term_loan():
    card = {"balance": 2000, "limit": 10_000}
    loans = card, card | DEFAULTED, card | {"facility_type": "term"}, card | {"limit": 1500}
    assert provide(*loans, settings="provisions.amortising_types = ['term']")["ecl"].ead.tolist() == [5200, *[2000] * 3]


def stages(*loans, **given):
    return provide(*loans, **given)["ecl"].groupby("entity_id").stage.agg(lambda stages: "".join(map(str, stages)))


def test_a_loan_goes_back_to_stage_1_at_the_third_months_end_without_a_cause():
    days = {"once": [0, 45, 0, 0, 0, 0], "twice": [45, 0, 45, 0, 0, 0]}
    loans = [
        {"entity_id": name, "month": f"2024-0{month}", "days_past_due": late}
        for name, own in days.items()
        for month, late in enumerate(own, 1)
    ]
    assert stages(*loans, months="2024-01:2024-06").to_dict() == {"once": "122211", "twice": "222221"}


def test_triggers_last_twelve_months_and_an_override_cannot_lift_a_default_or_arrears():
    events = """
        entity_id,facility_id,event_date,event
        00,L,2023-02-01,watchlist
        01,L,2023-01-31,watchlist
        02,L,2024-01-31,covenant_breach
        03,L,2024-01-31,covenant_breach
    """
    overrides = [
        {
            "entity_id": entity,
            "facility_id": "L",
            "from_date": "2024-01-01",
            "stage": stage,
            "reason": "x",
            "author": "y",
        }
        for entity, stage in {"03": 1, "04": 1, "05": 1, "06": 2}.items()
    ]
    forborne = {"forborne_until": "2025-01-31"}
    ecl = provide(
        {}, {}, {}, {}, LATE, DEFAULTED, {}, forborne, feeds={"facility_events": events, "overrides": overrides}
    )
    assert list(zip(ecl["ecl"].stage, ecl["ecl"].stage_reason, strict=True)) == [
        (2, "on the watchlist"),
        (1, "no significant rise in risk"),
        (2, "covenant breach"),
        (1, "set by an override"),
        (2, "over 30 days past due"),
        (3, "in default"),
        (2, "set by an override"),
        (2, "restructured"),
    ]


def test_a_refit_or_a_new_method_moves_no_loan_to_stage_2_but_a_worse_statement_does():
    edf = {"method": "edf", "model_method": "edf", "basis": "method"}
    pca = {"method": "pca", "model_method": "pca", "basis": "fitted"}
    stories = {"refit": (edf, 0.008), "worse": (edf, 0.08), "both": (edf, 0.032), "new method": (pca, 0.08)}
    loans, edfs = [], []
    for name, (first, was) in stories.items():
        loans += [first | {"entity_id": name, "month": "2023-12", "pd": 0.008, "model_pd": 0.008}]
        loans += [edf | {"entity_id": name, "pd": 0.08, "model_pd": 0.08}]
        edfs += [{"month": "2023-12", "entity_id": name, "mode": "fso", "edf_1y": 0.008}] * (first is edf)
        edfs += [{"month": "2024-01", "entity_id": name, "mode": "fso", "edf_1y": 0.08, "previous_model_edf_1y": was}]
    ratings = [{"month": "2023-12", "entity_id": "new method"}]
    ecl = (
        provide(*loans, months="2023-12:2024-01", edf=edfs, pca_ratings=ratings)["ecl"]
        .query("month == month.max()")
        .set_index("entity_id")
    )
    assert ecl.stage.to_dict() == {"both": 2, "new method": 1, "refit": 1, "worse": 2}
    assert ecl.reference_pd.tolist() == pytest.approx([0.02, 0.08, 0.08, 0.008])


def test_the_users_pd_at_granting_is_the_reference():
    facilities = "entity_id,facility_id,start_date,origination_pd\n00,L,2020-01-01,0.005"
    ecl = provide({}, {}, feeds={"facilities": facilities})["ecl"]
    assert ecl[["stage", "reference_pd", "reference_basis"]].to_numpy().tolist() == [
        [2, 0.005, "origination_pd"],
        [1, 0.02, "override"],
    ]


def test_assessments_and_overlays_are_shown_apart_from_the_model_and_end():
    overrides = "entity_id,facility_id,from_date,ecl,reason,author\n02,L,2024-01-01,600000,fraud,Ann"
    overlays = """
        overlay_id,from_date,until_date,amount,facility_type,stage,reason,author
        drought,2024-01-01,2024-01-31,3000,Farm,1,no rain,Ann
        old,2023-01-01,2023-12-31,999,,,gone,Ann
        empty,2024-01-01,,5,ship,,no ships,Ann
    """
    farm = {"facility_type": "farm"}
    result = provide(
        farm, farm | {"pd": 0.04}, farm | DEFAULTED, {}, feeds={"overrides": overrides, "overlays": overlays}
    )
    assert result["ecl"].model_ecl.tolist() == pytest.approx([9000, 18_000, 450_000, 9000])
    assert result["ecl"].ecl.tolist() == pytest.approx([10_000, 20_000, 600_000, 9000])
    added = result["ecl_judgements"].set_index("subject").added.to_dict()
    assert added == pytest.approx({"02, L": 150_000, "drought": 3000, "empty": 0})
