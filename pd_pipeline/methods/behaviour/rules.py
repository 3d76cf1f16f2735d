"""The rules that rank a credit update, as a look-up list for SQL and in words."""

from pd_pipeline.methods.behaviour.settings import BehaviourSettings, Rule

# The kinds of rule that an observation can meet, by its `circumstance` in sql/behaviour/observations.sql.
CIRCUMSTANCES = (("late",), ("late", "nothing_received"), ("covenant_breach",), ("write_off",))

_WORDS = {
    "late": "",
    "nothing_received": "nothing received on an instalment ",
    "covenant_breach": "covenant breach",
    "write_off": "write-off",
}


def rule_sets(settings: BehaviourSettings) -> dict[bool, list[Rule]]:
    """The rules by whether the facility is funded."""
    return {True: settings.rules, False: settings.non_funded_rules or settings.rules}


def defined_ranks(settings: BehaviourSettings) -> list[int]:
    return sorted({rule.rank for rules in rule_sets(settings).values() for rule in rules})


def days_cap(settings: BehaviourSettings) -> int:
    """The days late beyond which no rule tells a difference."""
    return 1 + max(max(rule.min_days, rule.max_days or 0) for rules in rule_sets(settings).values() for rule in rules)


def rank_list(settings: BehaviourSettings) -> list[int | None]:
    """The most severe rank met, at index 8 × days late + 4 if non-funded + circumstance."""
    return [
        min((rule.rank for rule in rules if rule.when in kinds and _covers(rule, days)), default=None)
        for days in range(days_cap(settings) + 1)
        for rules in rule_sets(settings).values()
        for kinds in CIRCUMSTANCES
    ]


def ranks_every_instalment(settings: BehaviourSettings) -> bool:
    """Whether every live instalment and delinquency row meets a rule, however late it is."""
    return None not in rank_list(settings)[:: len(CIRCUMSTANCES)]


def _covers(rule: Rule, days: int) -> bool:
    return rule.min_days <= days and (rule.max_days is None or days <= rule.max_days)


def _describe(rule: Rule) -> str:
    if rule.when in ("covenant_breach", "write_off"):
        return _WORDS[rule.when]
    days = f"{rule.min_days} or more" if rule.max_days is None else f"{rule.min_days} to {rule.max_days}"
    return f"{_WORDS[rule.when]}{days} days late"


def described_ranks(settings: BehaviourSettings) -> list[tuple[bool, int, str | None, str]]:
    """Funded or not, rank, label and description of each rank."""
    rows = []
    for funded, rules in rule_sets(settings).items():
        for rank in sorted({rule.rank for rule in rules}):
            own = [rule for rule in rules if rule.rank == rank]
            label = " / ".join(dict.fromkeys(rule.label for rule in own if rule.label)) or None
            rows.append((funded, rank, label, ", or ".join(map(_describe, own))))
    return rows
