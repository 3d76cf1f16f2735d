"""Expected loss, and the IRB risk weights against annex 5 of Basel II."""

import numpy as np
import pandas as pd
import pytest

from pd_pipeline.review.capital.irb import risk_weight

from support import query, real_data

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


def test_expected_loss_is_the_customers_one_year_pd_times_lgd_times_exposure(demo):
    rows = query(
        demo,
        """select loss.*, calibrated_pd, in_default, amount_outstanding
        from expected_loss as loss
        join credit_updates using (month, entity_id, facility_id)
        join pd_summary using (month, entity_id)
        where month = '2020-01-01'""",
    )
    assert len(rows) > 500
    assert rows.in_default.any()
    one_year = rows.calibrated_pd.where(~rows.in_default, 1).to_numpy()
    assert rows.expected_loss.to_numpy() == pytest.approx(one_year * 0.45 * rows.amount_outstanding.to_numpy())
    weights = risk_weight("corporate", one_year, 0.45, 2.5, np.nan)
    assert rows.capital.to_numpy() == pytest.approx(0.08 * weights * rows.amount_outstanding.to_numpy())
