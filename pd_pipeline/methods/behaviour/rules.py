"""The rules that rank a credit update, as a look-up table and in words. Paper: "Credit Update"."""

from collections.abc import Iterator

from pd_pipeline.core.steps import step
from pd_pipeline.methods.behaviour.settings import BehaviourSettings, Rule

# The kinds of rule that each kind of observation can meet.
_MEETS = {
    "late": ("late",),
    "nothing_received": ("late", "nothing_received"),
    "covenant_breach": ("covenant_breach",),
    "write_off": ("write_off",),
}
_WORDS = {
    "late": "",
    "nothing_received": "nothing received on an instalment ",
    "covenant_breach": "covenant breach",
    "write_off": "write-off",
}


@step({"kind": "varchar", "days_late": "integer", "funded_rank": "integer", "non_funded_rank": "integer"})
def rule_ranks(settings: BehaviourSettings) -> Iterator[tuple[object, ...]]:
    """One row per kind of observation and number of days late: the most severe rank that it meets, if any."""
    for kind, meets in _MEETS.items():
        for days in range(settings.longest_rule_days + 1):
            met = [
                [rule.rank for rule in rules if rule.when in meets and rule.covers(days)]
                for rules in settings.rule_sets.values()
            ]
            yield kind, days, *(min(ranks, default=None) for ranks in met)


@step({"funded": "boolean", "update_rank": "integer", "label": "varchar", "description": "varchar"})
def rank_meanings(settings: BehaviourSettings) -> Iterator[tuple[object, ...]]:
    """One row per set of rules and rank."""
    for funded, rules in settings.rule_sets.items():
        for rank in sorted({rule.rank for rule in rules}):
            own = [rule for rule in rules if rule.rank == rank]
            label = " / ".join(dict.fromkeys(rule.label for rule in own if rule.label)) or None
            yield funded, rank, label, ", or ".join(map(_describe, own))


def _describe(rule: Rule) -> str:
    if rule.when in ("covenant_breach", "write_off"):
        return _WORDS[rule.when]
    days = f"{rule.min_days} or more" if rule.max_days is None else f"{rule.min_days} to {rule.max_days}"
    return f"{_WORDS[rule.when]}{days} days late"
