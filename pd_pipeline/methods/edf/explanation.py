"""The inputs, steps and result for one entity, as `explain` shows them."""

from collections.abc import Iterator

from pd_pipeline.core.explanation import OWN, Block, Case, Grid, Line
from pd_pipeline.core.month_view import Row
from pd_pipeline.core.months import add_months, month_end
from pd_pipeline.core.wording import number, percent
from pd_pipeline.methods.edf.kinds import BANK, KINDS, Kind
from pd_pipeline.methods.edf.settings import DEEP_DEFICITS, INSOLVENT_EDF

_EDFS = (
    Line("edf_1y_lower", "its 90% interval, from", percent),
    Line("edf_1y_upper", "to", percent),
    Line("edf_5y", "five-year EDF", percent),
    Line("implied_rating", "implied rating"),
)
_EDF_STEPS = (
    Line("statement_date", "statement"),
    Line("kind", "kind of firm"),
    Line("country", "country"),
    Line("model_id", "model"),
    Line("prior_share", "share of the model that is the bundled prior", percent),
    Line("prior_likeness", "likeness of your firms to the prior's", percent),
    Line("edf_1y", "one-year EDF", percent),
    *_EDFS,
    Line("percentile", "share of peers that are safer", percent),
)
_CYCLE_STEPS = (
    Line("factor", "credit cycle; below 0 is worse than usual"),
    Line("gamma", "γ"),
    Line("edf_1y", "one-year EDF = Φ(Φ⁻¹(EDF) − γ × cycle)", percent),
    *_EDFS,
)


_KIND_NOTES = {
    "columns": "No kind of bank or company is declared in entities. Its statement's columns are those of a {}.",
    "assumed": "No kind is declared in entities and its statement does not tell, so it is taken for a {}.",
}
# A month that was closed before there were kinds has only banks.
_WITH_MODEL = """edf left join (
    select month, coalesce(kind, 'bank') as model_kind, gamma, prior_share, prior_likeness, prior_slope, prior_warning
    from edf_models where horizon_years = 1
) using (month)"""
_OF_ITS_KIND = f"{OWN} and (model_kind = coalesce(kind, 'bank') or edf_1y is null)"


def explain(case: Case) -> Iterator[Block]:
    now, before = case.pair(_WITH_MODEL, f"{_OF_ITS_KIND} and mode = 'fso'")
    if not now:
        return
    if now["edf_1y"] is None:
        yield from case.steps(now, before, [line for line in _EDF_STEPS if not line.column.startswith("prior_")])
        yield from case.statement(now["statement_date"])
        return
    kind = KINDS[now["kind"] or BANK.name]
    yield from _effects(case, now["edf_1y"])
    yield from case.steps(now, before, _EDF_STEPS)
    yield from _notes(now, kind)
    if flags := case.now.table("edf_flags", OWN, "flag"):
        yield f"Flags: {'; '.join(flag['description'] for flag in flags)}."
        if any(flag["flag"] == "negative_equity" and flag["value"] > DEEP_DEFICITS[0] for flag in flags):
            yield (
                f"Unless your own model has learnt from such banks, their EDF is at least {INSOLVENT_EDF:.0%} at a "
                f"deficit of {DEEP_DEFICITS[1]:.0%} of the assets. That floor starts at {DEEP_DEFICITS[0]:.0%}."
            )
        else:
            yield "Flags are rules of thumb. They do not change the EDF."
    yield from case.statement(now["statement_date"])
    looks_back = "coalesce(kind, 'bank') = $kind and weight is not null and contains(expression, '_1y_ago')"
    if case.now.table("edf_weights", looks_back, kind=kind.name):
        yield from case.statement(month_end(add_months(now["statement_date"], -12)))
    yield from _cycle(case, *case.pair(_WITH_MODEL, f"{_OF_ITS_KIND} and mode = 'cca' and edf_1y is not null"))


def _effects(case: Case, edf: float) -> Iterator[Block]:
    """What each ratio does to the PD, the strongest first."""
    rows = case.now.table("edf_ratios", OWN, "abs(contribution_1y) desc nulls last, ratio")
    if not (rows := [row for row in rows if row["contribution_1y"]]):
        return
    earlier = {row["ratio"]: row["value"] for row in case.before.table("edf_ratios", OWN)} if case.before else {}
    shown = []
    for row in rows:
        without = None if row["effect_1y"] is None else edf - row["effect_1y"]
        effect = f"× {edf / without:.2f}" if without else "raises it" if row["contribution_1y"] > 0 else "lowers it"
        was = earlier.get(row["ratio"], row["value"])
        was = "" if was == row["value"] else number(was)
        shown.append([row["ratio"], row["value"], was, percent(row["percentile"]), effect, percent(without)])
    yield Grid(["ratio", "value", "last month, if other", "percentile", "effect on the PD", "PD without it"], shown)
    yield "The PD without a ratio is what the firm would have if that ratio were of average risk."
    if any(row["value"] is None for row in rows):
        yield "A ratio without a value is taken to be like the firm's other ratios."


def _notes(now: Row, kind: Kind) -> Iterator[str]:
    if now["kind_source"] in _KIND_NOTES:
        yield _KIND_NOTES[now["kind_source"]].format(kind.name)
    if (old := percent(now["previous_model_edf_1y"])) not in (percent(now["edf_1y"]), percent(None)):
        yield f"The model has changed. Last month's would give this statement {old}."
    if now["prior_slope"] is not None:
        low, high = kind.prior_slope
        yield (
            f"The prior comes from {kind.prior_firms}, and starts at their default rate. Your {kind.plural} are "
            f"{now['prior_likeness']:.0%} like those, by their country and their ratios. So "
            f"{now['prior_slope']:.0%} of its gap between strong and weak firms is believed: {high:.0%} among "
            f"{kind.prior_firms}, {low:.0%} among others. So a weak firm has a higher EDF there than elsewhere."
        )
    if now["prior_warning"]:
        yield f"Your own defaults contradict the prior: {now['prior_warning']}."


def _cycle(case: Case, now: Row, before: Row) -> Iterator[Block]:
    if not now:
        return
    if now["cycle_source"] == "none":
        yield "There is too little history for a credit cycle, so mode cca has the same EDF."
        return
    yield "Adjusted for the credit cycle:"
    yield from case.steps(now, before, _CYCLE_STEPS)
    if now["cycle_source"] == "system":
        yield "The cycle comes from the past year's change in the losses, failures and any bad loans of such firms."
    else:
        files = case.now.step("edf/report/market_files")
        yield f"Market data: {', '.join(row['source_file'] for row in files) or 'none in the month'}"
