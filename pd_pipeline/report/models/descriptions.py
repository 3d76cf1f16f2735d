"""What a model is: its data, its inputs and their effects, its prior, its limits and its changes."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

from pd_pipeline.core.explanation import Grid, Line
from pd_pipeline.core.months import label
from pd_pipeline.core.settings import Settings
from pd_pipeline.core.wording import amount, counted, percent
from pd_pipeline.ledger.settings import LedgerSettings
from pd_pipeline.methods.edf.kinds import KINDS
from pd_pipeline.pd.sources import SOURCES
from pd_pipeline.report.listings import Listing, grid
from pd_pipeline.report.models.cohorts import Subject

_MOST_CHANGES = 24


@dataclass
class Description:
    facts: dict[str, str] = field(default_factory=dict)
    inputs: list[Listing] = field(default_factory=list)
    limits: list[str] = field(default_factory=list)


def describe(subject: Subject, settings: Settings) -> Description:
    """A method without words of its own is described by its calibration."""
    own = _OF_METHODS.get(subject.method, _calibrated)(subject)
    own.facts["Default"] = " ".join(_default(subject, settings))
    return own


def _default(subject: Subject, settings: Settings) -> Iterator[str]:
    if SOURCES[subject.method].rates_borrowers:
        ledger = settings.section(LedgerSettings)
        yield f"Over {ledger.default_days_late} days past due with arrears above {ledger.materiality_amount:,g} and"
        yield f"above {ledger.materiality_share:.0%} of the balance; a write-off; or a default that a feed records."
        yield f"It ends {ledger.probation_months} months after its last cause."
    else:
        yield "A row of the feed defaults. The tests also count a default in the loan book."
    yield "An entity that leaves without a default counts as a survivor."


def _edf(subject: Subject) -> Description:
    view, kind = subject.view, KINDS[subject.kind or "bank"]
    of_model = f"horizon_years = 1 and coalesce(kind, 'bank') = '{kind.name}'"
    model = view.first("edf_models", of_model)
    whose = f"your {kind.plural}" if model["own_model_share"] else f"{kind.prior_firms}, updated by your own defaults"
    facts = {
        "Model": f"{model['model_id']}: a curve for each ratio, a probit of these curves, and a map to the PD.",
        "Data": f"{model['statements']:,} statements of {model['banks']:,} firms, dated {model['first_date']} to "
        f"{model['last_date']}, with {counted(model['defaults'], 'default')}. They are those of {whose}.",
        "Prior": "None of the model is the bundled prior.",
    }
    limits = [
        "It sees statements only, so it learns of trouble when they are published, and not of false accounts.",
        "Its level is a mean of past years. When the cycle turns, it follows late; the mode cca makes up for a part.",
    ]
    if model["prior_share"]:
        shares = [percent(model[f"{part}_prior_share"]) for part in ("level", "slope", "weights")]
        facts["Prior"] = f"{percent(model['prior_share'])} of the model is still a prior from {kind.prior_firms}: "
        facts["Prior"] += "{} of its level, {} of its slope and {} of its weights.".format(*shares)
        limits.append(f"The prior: {kind.stored_prior()['note']}")
    if model["prior_warning"]:
        limits.append(f"Your own defaults contradict the prior: {model['prior_warning']}.")
    if novel := view.table("edf_flags", "flag = 'outside_training'"):
        own = len({row["entity_id"] for row in novel} & set(subject.current["entity_id"]))
        limits += [f"Ratios beyond those that it has learnt from: {counted(own, kind.name, kind.plural)}."] * bool(own)
    weights = view.table("edf_weights", of_model, "importance desc nulls last, ratio")
    effects = {row["ratio"]: row for row in view.step("report/models/edf_effects", kind=kind.name)}
    used = [row | effects.get(row["ratio"], {"multiple": None}) for row in weights if row["weight"] is not None]
    lines = (
        *(Line("ratio", "Ratio"), Line("category", "Measures"), Line("direction", "Risk as it grows", _direction)),
        *(Line("weight", "Weight", "{:.2f}".format), Line("importance", "Share of the power", "{:.0%}".format)),
        Line("multiple", "Effect on the PD", lambda value: "–" if value is None else f"× {value:.2f}"),
    )
    note = "The effect is for today's riskiest 5% by that ratio: their PD ÷ their PD if the ratio were of average risk."
    left_out = [row for row in weights if row["weight"] is None]
    tried = Listing("Ratios that were tried and left out", grid(left_out, lines[0], Line("reason", "Why")))
    return Description(facts, [Listing("Inputs and their effects", grid(used, *lines), note), tried], limits)


def _direction(direction: str) -> str:
    return "either way" if direction == "any" else direction


def _behaviour(subject: Subject) -> Description:
    model = subject.view.first("behaviour_models")
    if not model:
        return _calibrated(subject)
    learnt = counted(model["defaults"], "default")
    facts = {
        "Model": f"{model['model_id']}{', pinned' if model['is_pinned'] else ''}: each input adds to the log odds of "
        "default within a year.",
        "Data": f"{model['customer_months']:,} months of customers at risk in your loan book, with {learnt}, as known "
        f"at the end of {model['fitted_month']:%B %Y}.",
        "Prior": "It starts from general PDs by days past due, and from no effect of any other input. "
        + (
            f"With only {learnt}, it is still mostly that prior."
            if model["defaults"] < 20
            else f"Your {learnt} outweigh that."
        ),
    }
    limits = [
        "A customer that pays on time and has no attribute looks like every other such customer.",
        "It knows only your book's years. Effects of the economy rest on few cycles, however many loans there are.",
        *filter(None, [model["warning"]]),
    ]
    lines = (
        *(Line("input", "Input"), Line("safest", "Safest at"), Line("riskiest", "Riskiest at")),
        Line("odds_multiple", "Odds between the two", lambda value: f"× {value:,.1f}"),
    )
    effects = grid(subject.view.step("report/models/behaviour_effects"), *lines)
    note = "Inputs without an effect are left out. The table default_effects has every step of each."
    return Description(facts, [Listing("Inputs and their effects", effects, note)], limits)


def _calibrated(subject: Subject) -> Description:
    learnt = subject.view.first("pd_calibrations", "method = $method", method=subject.method)
    how = {"fitted": "a curve fitted to past defaults", "upper_bound": "an upper bound, as there were few defaults"}
    facts = {
        "Model": f"The method gives an index. The PD comes from {how.get(learnt.get('basis', ''), 'nothing yet')}."
    }
    if learnt.get("observations"):
        facts["Data"] = f"{learnt['observations']:,} cases in {counted(learnt['cohorts'], 'yearly cohort')}, with "
        facts["Data"] += f"{counted(learnt['defaults'], 'default')}."
    facts["Prior"] = "None. The index follows its paper, and has not learnt from defaults."
    return Description(
        facts, [], ["The index was not built to predict default, so only the tests below show if it does."]
    )


def _pca(subject: Subject) -> Description:
    own = _calibrated(subject)
    lines = (
        *(Line("category", "Category"), Line("indicator", "Indicator"), Line("loading", "Loading", "{:.2f}".format)),
        Line("is_against_sense", "Has the wrong sign"),
    )
    formulas = grid(subject.view.table("pca_formulas", order="category, abs(loading) desc"), *lines)
    own.inputs = [Listing("Inputs and their effects", formulas, "A higher score is safer.")]
    return own


def _segments(subject: Subject) -> Description:
    own = _calibrated(subject)
    lines = Line("segment_class", "Class"), Line("stability", "Name"), Line("rule", "Rule")
    classes = grid(subject.view.table("segment_classes", order="segment_class"), *lines)
    own.inputs = [Listing("Inputs and their effects", classes, "Within a class, a higher net cash flow is safer.")]
    return own


_OF_METHODS: dict[str, Callable[[Subject], Description]] = {
    "edf": _edf,
    "behaviour": _behaviour,
    "pca": _pca,
    "segments": _segments,
}


def changes(subject: Subject, settings: Settings) -> Listing:
    if not subject.has_query("changes"):
        return Listing("", Grid([], []))
    given = {"kind": subject.kind, "bounds": list(settings.master_scale.values())}
    found = subject.view.step(f"report/models/{subject.method}_changes", **given)
    effects = {row["month"]: row["effect"] for row in subject.view.step("report/models/provision_changes")}
    empty = dict.fromkeys(["rated", "upgraded", "downgraded", "previous_mean_pd", "mean_pd"])
    rows = [empty | row | {"provision": effects.get(row["month"])} for row in found[:_MOST_CHANGES]]
    lines = (
        *(Line("month", "Month", label), Line("model", "New model"), Line("rated", "Rated")),
        *(Line("upgraded", "Upgraded"), Line("downgraded", "Downgraded")),
        *(Line("previous_mean_pd", "Mean PD before", percent), Line("mean_pd", "After", percent)),
        Line("provision", "Provision", lambda value: amount(value, signed=True)),
    )
    note = "Each row sets the two models side by side on that month's data, if the month of the change is published."
    note += " The provision's change is that of all models that changed in the month." * bool(effects)
    note += f" These are the last {_MOST_CHANGES} of {len(found)}." * (len(found) > _MOST_CHANGES)
    return Listing("", grid(rows, *lines), note)
