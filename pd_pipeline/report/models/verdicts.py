"""A model's verdict in plain words."""

from collections.abc import Iterator
from typing import NamedTuple

from pd_pipeline.core.wording import counted
from pd_pipeline.report.backtests import TOO_FEW, VERDICTS, worst
from pd_pipeline.report.models.cohorts import Subject
from pd_pipeline.report.models.evidence import Result
from pd_pipeline.report.models.rival import Contest
from pd_pipeline.report.templates import Lit

_RANKS = {"green": "well", "amber": "only fairly well", "red": "poorly"}
_FEWEST_TO_SPREAD = 20


class Verdict(NamedTuple):
    word: Lit
    reasons: list[str]


def verdict(subject: Subject, pooled: Result, rival: Contest, has_declined: bool) -> Verdict:
    """The worse of ranking and level. A lost contest, or any of the `_doubts`, makes a pass doubtful."""
    if not pooled.cases:
        return Verdict(Lit("not tested", None), [_why_untested(subject)])
    doubts = list(_doubts(subject, pooled, has_declined))
    lights = [pooled.power_light, pooled.level_light]
    light = worst([*lights, "amber" if doubts or rival.is_lost else None])
    years = counted(subject.tested["month"].nunique(), "yearly cohort")
    reasons = [f"It was tested on {pooled.cases:,} cases in {years}, with {counted(pooled.defaults, 'default')}."]
    reasons += [_ranking(pooled), _level(pooled), *doubts, rival.sentence]
    if (subject.tested["backtest_use"] == "in_sample").any():
        reasons.append("The model was built on some of these outcomes, so the figures flatter it.")
        light = "amber" if light == "green" else light
    if (light != "red" and not pooled.power_light) or (light == "green" and not pooled.level_light):
        return Verdict(Lit(TOO_FEW, None), reasons)
    return Verdict(Lit(VERDICTS[light or "amber"], light), reasons)


def _why_untested(subject: Subject) -> str:
    if (subject.rated["backtest_use"] == "left_out").any() and subject.cohort_months:
        return (
            "Its prior was fitted on these firms' own future, so a test would flatter it. To test a model of your data "
            "alone, run a copy of the project with edf.bundled_model = false."
        )
    return "There are too few defaults to tell: no published PD is a year old yet, with all the months since."


def _ranking(pooled: Result) -> str:
    if not pooled.power_light:
        return "There are too few defaults to tell whether it ranks well."
    lower, upper = pooled.power_range
    return (
        f"It ranks {_RANKS[pooled.power_light]}: its accuracy ratio is {pooled.power:.2f}, "
        f"and could be from {lower:.2f} to {upper:.2f}."
    )


def _level(pooled: Result) -> str:
    if not pooled.graded:
        return "It had no calibrated PDs yet, so their level cannot be tested."
    expected = f"{pooled.expected:,.{0 if pooled.expected >= 10 else 1}f}"
    counts = f"it expected {expected} defaults, and there were {pooled.observed:,}."
    if not pooled.level_light:
        return f"There are too few defaults to tell whether its level is right: {counts}"
    side = "too low" if pooled.expected < pooled.observed else "too high"
    words = {"green": "about right", "amber": f"somewhat {side}", "red": f"far {side}"}
    return f"Its PDs were {words[pooled.level_light]}: {counts}"


def _doubts(subject: Subject, pooled: Result, has_declined: bool) -> Iterator[str]:
    if has_declined:
        yield "Its power has fallen significantly since its first year."
    graded = {
        grade: Result.of(own, pooled.settings) for grade, own in subject.tested.dropna(subset="pd").groupby("grade")
    }
    judged = {grade: own for grade, own in graded.items() if own.observed >= pooled.settings.min_defaults}
    short = [grade for grade, own in judged.items() if own.grade_light == own.level_light == "red"]
    if short:
        names = ", ".join(sorted(map(str, short), key=lambda grade: graded[grade].expected / graded[grade].graded))
        yield f"Its PDs were far too low in the grades {names}."
    shares = subject.current["grade"].value_counts(normalize=True)
    if len(subject.current) >= _FEWEST_TO_SPREAD and shares.max() > pooled.settings.concentration_limits[1]:
        yield f"It puts {shares.max():.0%} of those it rates in one grade, {shares.idxmax()!s}."
    years = {month: Result.of(own, pooled.settings) for month, own in subject.tested.groupby("month")}
    far = {str(month)[:4]: year for month, year in years.items() if year.level_light == "red"}
    if far and len(years) > 1:
        named = [f"{name} (too {'low' if year.expected < year.observed else 'high'})" for name, year in far.items()]
        yield f"Its level was far off for the cohorts of {', '.join(named)}."
