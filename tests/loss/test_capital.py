"""Expected loss, and the IRB risk weights against annex 5 of Basel II."""

import numpy as np
import pandas as pd
import pytest

from pd_pipeline.loss.capital.irb import risk_weight

from given import run
from support import as_frame, real_data

CLASSES = {
    "corp": "corporate",
    "sme5m": "corporate",
    "mortgage": "residential_mortgage",
    "other_retail": "other_retail",
    "qrre": "revolving_retail",
}


def test_every_risk_weight_of_annex_5():
    table = pd.read_csv(real_data("reference") / "basel_irb_risk_weights.csv", index_col="pd_pct")
    for column in table:
        kind, lgd = column.split("_lgd")
        turnover = 5.0 if kind == "sme5m" else np.nan
        ours = risk_weight(CLASSES[kind], table.index.to_numpy() / 100, int(lgd) / 100, 2.5, turnover)
        assert 100 * ours == pytest.approx(table[column].to_numpy(), abs=0.011), column


def losses(settings):
    book = as_frame(
        """
        entity_id,kind,large_financial,facility_type,pd,method,model_method,basis,balance
        1 safe firm,firm,,loan,0.0001,behaviour,behaviour,method,1000
        2 firm,firm,,loan,0.01,override,behaviour,method,1000
        3 large bank,bank,yes,placement,0.01,edf,edf,method,1000
        4 bank by its method,,,placement,0.01,edf,edf,method,1000
        5 card,retail,,card,0.0001,behaviour,behaviour,method,1000
        6 defaulted,firm,,loan,1,default,,,1000
        7 unrated,firm,,loan,,,,,1000
        """
    ).assign(month="2024-01", facility_id="F")
    settings += "\ncapital.facility_types.card = { asset_class = 'revolving_retail', lgd = 0.85 }"
    entities = {"entities": book[["entity_id", "kind", "large_financial"]]}
    return run("capital", "2024-01", settings, entities, facility_status=book, obligor_pd=book)["expected_loss"]


def test_basel_3_gives_the_worked_examples():
    rows = losses("capital.rules = 'basel3'")
    assert (100 * rows.risk_weight[:4]).tolist() == pytest.approx([17.47, 82.06, 117.95, 92.32], abs=0.005)
    assert rows.expected_loss[:6].tolist() == pytest.approx([0.2, 4, 4.5, 4.5, 0.85, 400])
    assert rows.pd_basis[:6].tolist() == ["method", "override", "method", "method", "method", "in_default"]
    assert (rows.risk_weight[5], rows.reason[6]) == (0, "the customer has no PD")


def test_a_project_keeps_basel_2_unless_it_asks():
    rows = losses("")
    assert (100 * rows.risk_weight[:4]).tolist() == pytest.approx([14.44, 92.32, 92.32, 92.32], abs=0.005)
    assert rows.expected_loss[:2].tolist() == pytest.approx([0.045, 4.5])
    assert rows.capital[1] == pytest.approx(0.08 * 923.2, abs=0.01)


def test_capital_takes_the_grades_long_run_default_rate_and_a_downturn_lgd():
    """2,000 obligors at 1% have 120 defaults. One cohort counts a twelfth: (10 + 20) ÷ (2000 ÷ 12 + 20 ÷ 0.01)."""
    book = pd.DataFrame({"entity_id": np.arange(2000).astype(str), "facility_id": "F", "balance": 1, "pd": 0.01})
    book = book.assign(method="edf", grade="BB", in_default=False)
    both = pd.concat([book.assign(month="2023-01"), book.assign(month="2024-01")])
    estimates = book[:1].assign(month="2024-01", downturn_lgd=0.3)
    given = {"facility_status": both, "obligor_pd": both, "default_starts": book[:120].assign(month="2023-07")}
    rows = run("capital", "2023-01:2024-01", ecl=estimates, **given)["expected_loss"]
    assert rows.groupby("month").pd.mean().tolist() == pytest.approx([0.01, 30 / (2000 / 12 + 2000)])
    assert rows.lgd[2000:2002].tolist() == [0.3, 0.45]
