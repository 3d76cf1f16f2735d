"""What drives one customer's PD, and why it moved, in plain words. It reads only published tables."""

import json
from collections.abc import Iterator, Sequence
from itertools import groupby
from math import exp
from typing import Any

from pd_pipeline.core.explanation import Block, Case, listed
from pd_pipeline.core.month_view import MonthView, Row
from pd_pipeline.core.months import label
from pd_pipeline.core.wording import number, percent
from pd_pipeline.methods.behaviour.default_tables import UNKNOWN

# An effect that changes the odds by less than this factor is not worth a sentence.
_WORTH_SAYING = 1.15


def reasons(case: Case, customer: Row) -> Iterator[Block]:
    """Each factor is set against its safest level, and each attribute against the book's middle."""
    profile = _profile(case.now, customer)
    if customer["in_default"] or not profile:
        return
    values = {**customer, **{name: profile[name] for name in ("loan_to_value", "interest_rate")}}
    attributes = json.loads(profile["attributes"] or "{}")
    rows = []
    for factor, levels in groupby(case.now.table("default_effects", order="factor, level"), lambda row: row["factor"]):
        name, own = factor.removesuffix(" (attribute)"), list(levels)
        if own[0]["up_to"] is not None or own[0]["above"] is not None:
            value, row = values[name], own[profile[f"level_{factor}"]]
            effect, bucket, usual = row["effect"], row["bucket"], own[0]["effect"]
        elif name in attributes or name in ("loan_to_value", "interest_rate"):
            value = attributes.get(name, values.get(name))
            effect, bucket, usual = _effect_at(own, value, name == "loan_to_value"), "", 0
        else:
            continue
        rows.append(
            {
                "reason_for_the_PD": name.replace("_", " "),
                "value": value,
                "range": bucket,
                "effect": round(effect, 3) + 0.0,  # Adding 0 turns -0 into 0.
                "times_the_odds": round(exp(effect - usual), 2),
            }
        )
    rows.sort(key=lambda row: -row["times_the_odds"])
    yield _in_words(rows)
    yield from listed([row for row in rows if row["value"] is not None or row["effect"]])
    if abs(profile["pd"] - profile["base_pd"]) > 0.01 * profile["pd"]:
        yield (
            f"These give a PD of {percent(profile['base_pd'])}. With the economy of the year ahead, and a yearly "
            f"chance of early repayment of {percent(profile['repayment_rate'])}, it is {percent(profile['pd'])}."
        )
    if case.before:
        yield from _move(case.before, profile)


def _profile(view: MonthView, customer: Row) -> Row:
    """A month that an earlier release closed has none."""
    own = customer.get("profile_id")
    return {} if own is None else view.first("risk_profiles", "profile_id = $id", id=own)


def _effect_at(rows: Sequence[Row], value: Any, by_log: bool) -> float:
    import numpy as np

    points = [row for row in rows if row["value"] is not None]
    if value is None or not points:
        return float(next((row["effect"] for row in rows if row["bucket"] == (value or UNKNOWN)), 0))
    places = np.array([max(value, 1e-9) if by_log else value, *(row["value"] for row in points)], float)
    places = np.log(places) if by_log else places
    return float(np.interp(places[0], places[1:], [row["effect"] for row in points]))


def _in_words(rows: Sequence[Row]) -> str:
    def named(own: Sequence[Row]) -> str:
        return ", ".join(f"{row['reason_for_the_PD']} ({number(row['value'])})" for row in own[:3])

    up = named([row for row in rows if row["times_the_odds"] >= _WORTH_SAYING])
    down = named([row for row in rows[::-1] if row["times_the_odds"] <= 1 / _WORTH_SAYING])
    said = [f"The PD is raised most by {up}."] * bool(up) + [f"It is lowered most by {down}."] * bool(down)
    return " ".join(said) or "Nothing sets this customer apart from other prompt payers."


def _move(view: MonthView, profile: Row) -> Iterator[Block]:
    customer = view.first("customer_scores", "entity_id = $entity and not in_default")
    if not customer or percent(before := customer["default_pd"]) == percent(profile["pd"]):
        return
    by_last_model = profile["pd"] if profile["previous_model_pd"] is None else profile["previous_model_pd"]
    cause = "the economy" if customer.get("profile_id") == profile["profile_id"] else "the borrower and the economy"
    yield (
        f"The PD was {percent(before)} in {label(view.month)}. It moved by {100 * (by_last_model - before):+.2f} "
        f"points with {cause}, and by {100 * (profile['pd'] - by_last_model):+.2f} with the model."
    )
