"""A few figures that sum up a stage's month, for the report and for Dagster's UI."""

from typing import Any

from pd_pipeline.core.month_view import MonthView


def key_figures(view: MonthView, stage: str) -> dict[str, Any]:
    (row,) = view.step(f"figures/{stage}")
    return {name.replace("_", " "): value for name, value in row.items() if value is not None}
