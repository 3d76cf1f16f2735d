"""Suggesting a scorecard from the sample window, as settings to paste into pd.toml."""

import json
import re

import numpy as np

from pd_pipeline.core.errors import InputError
from pd_pipeline.core.months import label
from pd_pipeline.core.statistics.power import accuracy_ratio
from pd_pipeline.core.workspace import Workspace
from pd_pipeline.methods.behaviour import learning
from pd_pipeline.methods.behaviour.cells import number_text
from pd_pipeline.methods.behaviour.learning import Binning, Floats
from pd_pipeline.methods.behaviour.scoring import create_subjects, form_of, view_element
from pd_pipeline.methods.behaviour.settings import DEFAULT_SCORECARD, BehaviourSettings
from pd_pipeline.methods.behaviour.updates import create_updates, event_rank

MOST_ROWS = 500_000
FEWEST_EVENTS = 30
BANDS = 10
# An element whose best and worst buckets differ by less in log odds adds nothing to the others.
SMALLEST_RANGE = 0.02

_NOT_ELEMENTS = {"entity_id", "name", "statement_date", "published_date", "known_date", "period_months"}


def suggest_scorecard(workspace: Workspace) -> str:
    """Learn one scorecard for all sectors from the window of the workspace's month. Scores run from 0 to 100."""
    month = label(max(workspace.months))
    workspace.prepare()
    span = create_updates(workspace, reuse=False)
    workspace.create(
        "behaviour/training", event_rank=event_rank(workspace.settings.section(BehaviourSettings)), most_rows=MOST_ROWS
    )
    outcomes = workspace.db.execute("select is_credit_event from training order by place").fetchnumpy()
    events = np.asarray(outcomes["is_credit_event"], dtype=float)
    sample = f"{len(events):,} customer updates that follow an earlier one, {int(events.sum()):,} of them credit events"
    if min(events.sum(), len(events) - events.sum()) < FEWEST_EVENTS:
        raise InputError(
            f"There is too little to learn a scorecard from: the sample window to {month} holds {sample}. "
            f"At least {FEWEST_EVENTS} events and {FEWEST_EVENTS} other updates are needed."
        )
    columns = create_subjects(workspace, span, [], DEFAULT_SCORECARD)
    binnings, left_out = _bin_columns(workspace, columns, events)
    effects = _fit(binnings, left_out, events)
    if not effects:
        tried = f"Tried: {', '.join(left_out)}." if left_out else "Add columns to entities or statements."
        raise InputError(f"No attribute, statement column or ratio tells credit events apart up to {month}. {tried}")

    total_range = sum(np.ptp(effect) for effect in effects.values())
    scores = np.zeros(len(events))
    tables = []
    for name in sorted(effects, key=lambda name: (-np.ptp(effects[name]), name)):
        effect, binning = effects[name], binnings[name]
        weight = round(float(np.ptp(effect) / total_range), 4)
        points = np.round(100 * (effect - effect.min()) / np.ptp(effect), 1)
        scores += weight * points[binning.row_levels]
        power = accuracy_ratio(-points[binning.row_levels], events)
        tables += ["", f"[behaviour.scorecards.{DEFAULT_SCORECARD}.{_key(name)}]  # accuracy ratio alone {power:.3f}"]
        tables += ['since = "months"'] * (form_of(columns[name]) == "day")
        tables += [f"weight = {number_text(weight)}", *_points_lines(binning, points)]
    bounds = ", ".join(map(number_text, learning.round_cuts(np.round(scores, 9), BANDS)))
    lines = [
        f"# Learnt up to {month} from {sample}.",
        f"# Accuracy ratio on those same updates: {accuracy_ratio(-scores, events):.3f}. Expect less on later months.",
        "# Paste this at the end of pd.toml, in place of any bands and default scorecard there.",
        *(f"# Left out: {_key(name)} ({cause})." for name, cause in sorted(left_out.items())),
        "",
        "[behaviour.bands]",
        f"upper_bounds = [{bounds}]",
    ]
    return "\n".join(lines + tables) + "\n"


def _bin_columns(
    workspace: Workspace, columns: dict[str, str], events: Floats
) -> tuple[dict[str, Binning], dict[str, str]]:
    """The columns that tell events apart on their own, and why each other one that has values does not."""
    binnings, left_out = {}, {}
    for name in sorted(columns.keys() - _NOT_ELEMENTS):
        form = form_of(columns[name])
        view_element(workspace, DEFAULT_SCORECARD, name, columns[name], form, "months" if form == "day" else None)
        rows = workspace.frame("behaviour/training_values")
        if rows["value"].isna().all() and rows["category"].isna().all():
            continue
        if form == "category":
            binning = learning.bin_categories(rows["category"], events)
        else:
            binning = learning.bin_numbers(rows["value"].to_numpy(dtype=float, na_value=np.nan), events)
        if binning and learning.is_informative(binning, events):
            binnings[name] = binning
        else:
            left_out[name] = "no clear link to credit events" if binning else "every category is rare"
    return binnings, left_out


def _fit(binnings: dict[str, Binning], left_out: dict[str, str], events: Floats) -> dict[str, Floats]:
    """The effects of the elements that earn a place; the others join `left_out`."""
    names = list(binnings)
    while names:
        effects = dict(zip(names, learning.fit_effects([binnings[name] for name in names], events), strict=True))
        idle = [name for name in names if np.ptp(effects[name]) < SMALLEST_RANGE]
        if not idle:
            return effects
        left_out |= dict.fromkeys(idle, "adds nothing to the other elements")
        names = [name for name in names if name not in idle]
    return {}


def _points_lines(binning: Binning, points: Floats) -> list[str]:
    texts = [number_text(value) for value in points]
    lines = [f"missing = {texts[binning.missing]}"]
    if binning.category_levels:
        listed = (f"categories.{_key(name)} = {texts[level]}" for name, level in binning.category_levels.items())
        return [*lines, f"other = {texts[binning.other]}", *listed]
    own = [texts[level] for level in binning.bucket_levels]
    cuts = [
        f"    {{ up_to = {number_text(bound)}, points = {text} }},"
        for bound, text, following in zip(binning.bounds, own[:-1], own[1:], strict=True)
        if text != following
    ]
    return [*lines, "buckets = [", *cuts, f"    {{ points = {own[-1]} }},", "]"]


def _key(name: str) -> str:
    """The name as a TOML key."""
    if re.fullmatch(r"[A-Za-z0-9_-]+", name):
        return name
    return json.dumps(name, ensure_ascii=False).replace("\x7f", "\\u007f")
