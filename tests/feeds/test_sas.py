"""SAS data sets and transport files."""

from datetime import date

import pandas as pd
import pyreadstat
import pytest
from feeds.inbox import loaded

COLUMNS = {"entity_id": "CUST", "facility_id": "LOAN", "as_of_date": "DAY", "days_past_due": "DPD"}
SETTINGS = "[feeds.delinquency.columns]\namount_outstanding = 'BAL'\n" + "\n".join(
    f"{k} = '{v}'" for k, v in COLUMNS.items()
)
# SAS counts from 1 January 1960, so 23406 is 31 January 2024.
TAPE = pd.DataFrame(
    {"CUST": ["007", "Łódź"], "LOAN": [11.0, 12.0], "DAY": 23406.0, "DPD": [0.0, 45.0], "BAL": [0.1, None]}
)
FORMS = {
    "5.xpt": lambda path, **options: pyreadstat.write_xport(TAPE, path, file_format_version=5, **options),
    "8.xpt": lambda path, **options: pyreadstat.write_xport(TAPE, path, **options),
    "t.sas7bdat": lambda path, **options: pyreadstat.write_sas7bdat(TAPE, path, **options),
}


@pytest.mark.parametrize("formats", [None, {"DAY": "DATE9."}])
@pytest.mark.parametrize("name", FORMS)
def test_ids_dates_and_missing_values_load_with_or_without_a_date_format(tmp_path, name, formats):
    FORMS[name](tmp_path / name, variable_format=formats)
    inbox = loaded(tmp_path, {f"delinquency/{name}": (tmp_path / name).read_bytes()}, SETTINGS)
    day = date(2024, 1, 31)
    expected = [("007", "11", day, 0, 0.1), ("Łódź", "12", day, 45, None)]
    assert inbox.rows("delinquency", ", ".join([*COLUMNS, "amount_outstanding"])) == expected


@pytest.mark.parametrize("name", FORMS)
def test_a_file_that_is_cut_off_is_refused(tmp_path, name):
    FORMS[name](tmp_path / name)
    assert (
        "cut off" in loaded(tmp_path, {f"delinquency/{name}": (tmp_path / name).read_bytes()[:-30]}, SETTINGS).refusal
    )
