"""Forecasts and overrides that would change the provision in silence are refused."""

import pytest
from feeds.inbox import loaded

HEADER = "series,date,value,scenario,forecast_date,weight\n"


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (["a,base,0.6", "a,slump,0.3"], "line 2: the forecast of 2024-01-31 has base 0.6, slump 0.3"),
        (["a,base,1", "a,slump,"], "slump no weight"),
        (["a,base,1", "b,base,0.5"], "base 0.5 and 1.0"),
        (["a,base,0.5", "b,base,0.5", "a,slump,0.5"], "line 4: the scenario slump of 2024-01-31 lacks b"),
    ],
)
def test_a_faulty_forecast_is_named(tmp_path, rows, message):
    lines = ["{},2025-12-31,1,{},2024-01-31,{}\n".format(*row.split(",")) for row in rows]
    assert message in loaded(tmp_path, {"economy/a.csv": HEADER + "".join(lines)}).refusal


def test_an_assessment_must_name_its_facility(tmp_path):
    files = {"overrides/a.csv": "entity_id,from_date,ecl,reason,author\nA,2024-01-01,5,fraud,Ann\n"}
    assert "must name its facility" in loaded(tmp_path, files).refusal
