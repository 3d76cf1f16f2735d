"""What the report says of the method's month."""

from collections.abc import Iterator

from pd_pipeline.core.explanation import Line
from pd_pipeline.core.highlights import Finding, KeyFigures, some
from pd_pipeline.core.month_view import MonthView
from pd_pipeline.core.wording import percent
from pd_pipeline.methods.edf.kinds import BANK, KINDS

_NOTABLE_PRIOR_SHARE = 0.25

FIGURES = KeyFigures(
    "edf/report/key_figures",
    (
        Line("banks_scored", "banks scored"),
        Line("mean_bank_edf", "mean EDF of banks", percent),
        Line("companies_scored", "companies scored"),
        Line("mean_company_edf", "mean EDF of companies", percent),
        Line("median_edf", "median EDF", percent),
        Line("defaults_expected_in_a_year", "defaults expected in a year"),
    ),
)


def attention(view: MonthView) -> Iterator[Finding]:
    yield from _of_models(view)
    flagged = view.step("edf/report/flagged_firms")
    if names := [row["entity_id"] for row in flagged]:
        yield Finding(
            "amber",
            f"Firms with a risk that the EDF does not measure, the largest first: {some(names)}. "
            "These flags are rules of thumb; the table edf_flags lists them.",
        )
    if names := [row["entity_id"] for row in view.step("edf/report/unlisted_defaults")]:
        text = f"These companies are in default in the loan book, but not in the feed defaults: {some(names)}."
        yield Finding("amber", f"{text} The EDF learns only from that feed, so its level may be too low.")
    assumed = view.table("edf", "mode = 'fso' and kind_source = 'assumed' and edf_1y is not null")
    if names := [row["entity_id"] for row in assumed]:
        text = f"These have no kind and their statements do not tell, so they are rated as banks: {some(names)}."
        yield Finding("amber", f"{text} Give each its `kind` in entities.")


def _of_models(view: MonthView) -> Iterator[Finding]:
    for model in view.table("edf_models", "horizon_years = 1", "kind"):
        kind = KINDS[model["kind"] or BANK.name]
        if (share := model["prior_share"] or 0) >= _NOTABLE_PRIOR_SHARE:
            text = f"Your {kind.plural} have had few defaults, so {share:.0%} of their model is still a prior from "
            text += f"{kind.prior_firms}. Yours may fail more or less often: read each EDF with its interval."
            yield Finding("amber", text)
