"""Suggesting a scorecard from the sample window, as settings to paste into pd.toml."""

import json
import re
from dataclasses import replace
from statistics import NormalDist
from typing import Literal

import numpy as np
import pandas as pd

from pd_pipeline.core.arrays import Floats, Integers
from pd_pipeline.core.database import identifier
from pd_pipeline.core.errors import InputError
from pd_pipeline.core.months import add_months, label, month_range
from pd_pipeline.core.runner import Runner
from pd_pipeline.core.statistics.power import accuracy_ratio
from pd_pipeline.core.workspace import Workspace
from pd_pipeline.methods.behaviour.binning import (
    Binning,
    bin_values,
    design_effect,
    fit_effects,
    held_out_z,
    is_informative,
    round_cuts,
)
from pd_pipeline.methods.behaviour.cells import number_text
from pd_pipeline.methods.behaviour.method import METHOD
from pd_pipeline.methods.behaviour.scorecards import HISTORY_ELEMENTS, form_of, value_of
from pd_pipeline.methods.behaviour.settings import DEFAULT_SCORECARD, BehaviourSettings

Target = Literal["events", "default"]

FEWEST_EVENTS = 30
BANDS = 10
# An element whose best and worst buckets differ by less in log odds adds nothing to the others.
SMALLEST_RANGE = 0.02
# The chance that any of the candidates passes its proof by luck.
FALSE_PROOFS = 0.05

_NOT_ELEMENTS = {"entity_id", "name", "statement_date", "published_date", "known_date", "period_months", "exit_date"}
_NOT_ELEMENTS |= {"scored month", "scored by", "days_past_due"}
_WORDS = {
    "events": ("customer updates that follow an earlier one", "credit events"),
    "default": ("customer months whose following year has ended", "followed by a default"),
}


def suggest_scorecard(workspace: Workspace, target: Target = "events", with_history: bool = True) -> str:
    """Learn one scorecard for all sectors from what was known in the workspace's month. Scores run from 0 to 100."""
    month = label(max(workspace.months))
    values, events, customers, dates = _training_rows(workspace, target, with_history)
    sample = f"{len(events):,} {_WORDS[target][0]}, {int(events.sum()):,} of them {_WORDS[target][1]}"
    if min(len(np.unique(customers[events == outcome])) for outcome in (0, 1)) < FEWEST_EVENTS:
        raise InputError(
            f"There is too little to learn a scorecard from: the sample window to {month} holds {sample}. "
            f"Each of the two outcomes needs at least {FEWEST_EVENTS} customers."
        )
    binnings, left_out = _proven_binnings(values, events, customers)
    effects = _fit(binnings, left_out, events)
    if not effects:
        raise InputError(
            f"Nothing tells the risky customers from the others up to {month}. "
            f"Tried: {', '.join(left_out) or 'nothing'}. Add columns to entities or statements."
        )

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
        tables += ['since = "months"'] * (name in dates)
        tables += [f'learnt_until = "{month}"', f"weight = {number_text(weight)}", *_points_lines(binning, points)]
    bounds = ", ".join(map(number_text, round_cuts(np.round(scores, 9), BANDS)))
    lines = [
        f"# Learnt up to {month} from {sample}.",
        f"# Accuracy ratio on those same rows: {accuracy_ratio(-scores, events):.3f}. Expect less on later months.",
        "# Paste this at the end of pd.toml, in place of any bands and default scorecard there.",
        *(f"# Left out: {_key(name)} ({cause})." for name, cause in sorted(left_out.items())),
        "",
        "[behaviour.bands]",
        f"upper_bounds = [{bounds}]",
    ]
    return "\n".join(lines + tables) + "\n"


def _training_rows(
    workspace: Workspace, target: Target, with_history: bool
) -> tuple[pd.DataFrame, Floats, Integers, set[str]]:
    """Each row's candidates as numbers or categories, its outcome and its customer; and which candidates are dates."""
    last, window = max(workspace.months), workspace.settings.section(BehaviourSettings).window_months
    steps = replace(
        METHOD,
        folder="behaviour/suggestion",
        borrowed=("behaviour/period_updates", "behaviour/subjects"),
        looks_back=lambda settings, table: range(13),
        remembers=lambda settings, table: None,
        supplies={"training_sample": "event_sample" if target == "events" else "default_sample"},
    )
    runner = Runner(steps, replace(workspace, months=month_range(add_months(last, -window - 11), last)))
    unwanted = _NOT_ELEMENTS | (set() if with_history else set(HISTORY_ELEMENTS) - set(runner.columns("statements")))
    kinds = {name: kind for name, kind in sorted(runner.columns("subject_values").items()) if name not in unwanted}
    listed = {name: value_of(name, kind, form_of(kind), "months") for name, kind in kinds.items()}
    selected = "".join(
        f", {f'lower({value})' if form_of(kinds[name]) == 'category' else value} as {identifier(name)}"
        for name, value in listed.items()
    )
    rows = workspace.db.execute(
        f"""select entity_id, "sample outcome"{selected} from subject_values
        inner join (select month as "scored month", entity_id, outcome as "sample outcome" from to_score)
        using ("scored month", entity_id) order by md5(entity_id), "scored month" """
    ).df()
    events, customers = rows.pop("sample outcome").to_numpy(float), pd.factorize(rows.pop("entity_id"))[0]
    return rows.dropna(axis=1, how="all"), events, customers, {name for name in kinds if form_of(kinds[name]) == "day"}


def _proven_binnings(
    values: pd.DataFrame, events: Floats, customers: Integers
) -> tuple[dict[str, Binning], dict[str, str]]:
    """The candidates that tell the outcomes apart on their own, and why each other one does not."""
    binnings, left_out = {}, {}
    repeats = design_effect(events, customers)
    needed_z = NormalDist().inv_cdf(1 - FALSE_PROOFS / max(values.shape[1], 1))
    for name in values.columns:
        if not (binning := bin_values(values[name], events, repeats)):
            left_out[name] = "every category is rare"
        elif not is_informative(binning, events, repeats):
            left_out[name] = "no clear link to the outcome"
        elif held_out_z(values[name], events, customers, repeats) < needed_z:
            left_out[name] = "it failed on customers that it had not learnt from"
        else:
            binnings[name] = binning
    return binnings, left_out


def _fit(binnings: dict[str, Binning], left_out: dict[str, str], events: Floats) -> dict[str, Floats]:
    """The effects of the elements that earn a place; the others join `left_out`."""
    names = list(binnings)
    while names:
        effects = dict(zip(names, fit_effects([binnings[name] for name in names], events), strict=True))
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
