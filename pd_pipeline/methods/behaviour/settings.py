"""The [behaviour] section."""

from datetime import date
from itertools import pairwise
from statistics import NormalDist
from typing import Annotated, Literal, Self

from pydantic import Field, field_validator, model_validator

from pd_pipeline.core.months import parse_month
from pd_pipeline.core.settings.base import MethodSection, Section

DEFAULT_SCORECARD = "default"
PERIOD_MONTHS = {"monthly": 1, "quarterly": 3, "half-yearly": 6, "yearly": 12}

Bound = Annotated[float, Field(allow_inf_nan=False)]
Points = Annotated[float, Field(ge=-1e6, le=1e6)]
Rank = Annotated[int, Field(ge=1, le=999)]
Month = Annotated[str, Field(pattern=r"^\d{4}-(0[1-9]|1[0-2])$")]
Days = Annotated[int, Field(ge=0, le=36600)]


class Rule(Section):
    rank: Rank
    """The update's rank; 1 is the most severe. Several rules may share one."""
    when: Literal["late", "nothing_received", "covenant_breach", "write_off"] = "late"
    """What meets the rule: a live instalment or delinquency row, a live instalment with no receipt yet, or an event."""
    min_days: Days = 0
    """The fewest days late that meet the rule."""
    max_days: Days | None = None
    """The most days late that meet the rule. Default: no limit."""
    label: str | None = None
    """Your own name for the update, such as "BB" or "watch"."""

    def covers(self, days: int) -> bool:
        return self.min_days <= days and (self.max_days is None or days <= self.max_days)

    @model_validator(mode="after")
    def _days_make_sense(self) -> Self:
        if self.when in ("covenant_breach", "write_off") and (self.min_days or self.max_days is not None):
            raise ValueError(f"a {self.when} has no days late: remove min_days and max_days")
        if self.max_days is not None and self.max_days < self.min_days:
            raise ValueError(f"max_days {self.max_days} is below min_days {self.min_days}")
        return self


class Bucket(Section):
    above: Bound | None = None
    """The lower bound, excluded. It may be left out: it is always the `up_to` of the bucket before."""
    up_to: Bound | None = None
    """The upper bound, included. The last bucket has none."""
    points: Points
    """The points for a value in the bucket; more is safer."""


class Element(Section):
    column: str | None = None
    """The attribute, statement column or ratio to score. Default: the element's own name."""
    since: Literal["days", "months", "years"] | None = None
    """The column is a date: score the whole days, months or years from it to the month's end."""
    include: bool = True
    """False leaves the element out of the score; the feedback loop still measures it."""
    weight: float = Field(default=1, ge=0, le=1000)
    """What the element's points are multiplied by."""
    buckets: list[Bucket] = []
    """For a number: its ranges in rising order, which together cover every number."""
    categories: dict[str, Points] = {}
    """For a text or code: category = points. Case and outer spaces do not matter."""
    missing: Points = 0
    """The points where there is no value."""
    other: Points | None = None
    """The points for a category that is not listed. Default: those of `missing`."""
    learnt_until: Month | None = None
    """The last month of the data from which the points were learnt. The backtest marks the cohorts before it."""

    @field_validator("buckets")
    @classmethod
    def _cover_every_number_once(cls, buckets: list[Bucket]) -> list[Bucket]:
        if buckets and buckets[0].above is not None:
            raise ValueError(f"a gap: no bucket holds {buckets[0].above} or less. Remove `above` from the first")
        for number, (bucket, following) in enumerate(pairwise(buckets), start=1):
            pair = f"buckets {number} and {number + 1}"
            if bucket.up_to is None:
                raise ValueError(f"{pair} overlap: only the last bucket may lack `up_to`")
            if following.up_to is not None and following.up_to <= bucket.up_to:
                raise ValueError(f"{pair} overlap: `up_to` must rise, but {following.up_to} follows {bucket.up_to}")
            if following.above is not None and following.above != bucket.up_to:
                fault = "overlap" if following.above < bucket.up_to else "leave a gap"
                raise ValueError(f"{pair} {fault}: one ends at {bucket.up_to}, the next starts at {following.above}")
        if buckets and buckets[-1].up_to is not None:
            raise ValueError(f"a gap: no bucket holds more than {buckets[-1].up_to}. End with one without `up_to`")
        return buckets

    @model_validator(mode="after")
    def _one_way_to_score(self) -> Self:
        if bool(self.buckets) == bool(self.categories):
            raise ValueError("give either `buckets` or `categories`")
        if self.buckets and self.other is not None:
            raise ValueError("`other` goes with `categories`: buckets cover every number")
        if self.categories and self.since:
            raise ValueError("`since` gives a number, so it goes with `buckets`")
        return self


class Bands(Section):
    upper_bounds: list[Bound] = [10, 20, 30, 40, 50, 60, 70, 80, 90]
    """Each band's highest score, included, in rising order. One more band holds the scores above the last."""

    @field_validator("upper_bounds")
    @classmethod
    def _rising(cls, bounds: list[float]) -> list[float]:
        if any(lower >= upper for lower, upper in pairwise(bounds)):
            raise ValueError("the bounds must rise from band to band")
        return bounds


_RULES = [
    Rule(rank=1, when="covenant_breach"),
    Rule(rank=1, when="write_off"),
    Rule(rank=2, when="nothing_received", min_days=366),
    Rule(rank=3, min_days=91),
    Rule(rank=4, min_days=61, max_days=90),
    Rule(rank=5, min_days=31, max_days=60),
    Rule(rank=6, max_days=30),
]


class BehaviourSettings(MethodSection):
    window_months: int = Field(default=24, ge=1, le=1200)
    """The sample window: PD is measured on the latest whole periods that fit in this many months."""
    frequency: Literal["monthly", "quarterly", "half-yearly", "yearly"] = "monthly"
    """The length of a period. Periods follow the calendar."""
    event_rank: Rank | None = None
    """Only a move into this rank or a worse one is a credit event; 3 gives Basel's 90 days. Default: any worsening."""
    rules: list[Rule] = Field(default=_RULES, min_length=1)
    """The rules that rank an update. A list of your own replaces the whole default list."""
    non_funded_rules: list[Rule] | None = Field(default=None, min_length=1)
    """The rules for guarantees and other non-funded facilities. Default: `rules`."""
    settlement_tolerance: float = Field(default=0.01, ge=0, allow_inf_nan=False)
    """Serves as `ledger.settlement_tolerance` where that is not set."""
    close_on_write_off: bool = False
    """Serves as `ledger.close_on_write_off` where that is not set."""
    inactive_months: int = Field(default=12, ge=0, le=1200)
    """A customer is scored for this many months after it last had an open facility."""
    confidence: float = Field(default=0.95, gt=0, lt=1)
    """The level of the intervals around transition probabilities."""
    curve_months: int = Field(default=36, ge=12, le=360)
    """How far ahead the cumulative transition curves run."""
    attributes: list[str] = []
    """Columns of `facilities`, `delinquency`, `entities` or `statements`, or ratios, that the PD may learn from."""
    economy: dict[str, Literal["rises", "falls"]] = {}
    """Series of the feed `economy` = how risk moves as the series grows, as in { unemployment = "rises" }."""
    half_life_months: int = Field(default=36, ge=1, le=12000)
    """In the model of default, experience that is this many months old counts half."""
    refit_threshold: float = Field(default=0.3, ge=0, allow_inf_nan=False)
    """A new fit replaces the model in force once their log odds are this far apart on average; a grade is 0.5."""
    pinned_model: str | None = Field(default=None, pattern=r"^(\d{4}-\d{2}|fitted-\d{4}-\d{2}-[0-9a-f]{8})$")
    """Keeps an approved model in force: its `model_id`, or a month in which it was in force, such as "2024-12"."""
    bands: Bands = Bands()
    """The score bands, shared by all scorecards."""
    scorecards: dict[str, dict[str, Element]] = {}
    """`[behaviour.scorecards.<sector>.<element>]`. The sector `default` serves customers whose own has no scorecard."""

    @property
    def period_months(self) -> int:
        return PERIOD_MONTHS[self.frequency]

    @property
    def rule_sets(self) -> dict[bool, list[Rule]]:
        """The rules by whether the facility is funded."""
        return {True: self.rules, False: self.non_funded_rules or self.rules}

    @property
    def ranks(self) -> list[int]:
        return sorted({rule.rank for rules in self.rule_sets.values() for rule in rules})

    @property
    def mildest_event_rank(self) -> int:
        return self.event_rank or self.ranks[-1]

    @property
    def longest_rule_days(self) -> int:
        """The days late beyond which no rule tells a difference."""
        return 1 + max(max(rule.min_days, rule.max_days or 0) for rules in self.rule_sets.values() for rule in rules)

    @property
    def z(self) -> float:
        """The normal quantile of a two-sided interval at `confidence`."""
        return -NormalDist().inv_cdf((1 - self.confidence) / 2)

    @property
    def sectors(self) -> list[str]:
        return list(self.scorecards)

    @property
    def has_scorecards(self) -> bool:
        return bool(self.scorecards)

    @property
    def default_scorecard(self) -> str | None:
        return next((sector for sector in self.scorecards if sector.strip().lower() == DEFAULT_SCORECARD), None)

    @property
    def attribute_names(self) -> list[str]:
        """The loan's rate counts without being named."""
        names = dict.fromkeys(name.strip().lower() for name in self.attributes)
        return [name for name in names if name != "interest_rate"]

    @property
    def signs(self) -> dict[str, int]:
        return {name.strip().lower(): 1 if way == "rises" else -1 for name, way in self.economy.items()}

    @property
    def pinned_month(self) -> date | None:
        return parse_month(self.pinned_model.removeprefix("fitted-")[:7]) if self.pinned_model else None

    @property
    def learnt_until(self) -> date | None:
        included = [one for elements in self.scorecards.values() for one in elements.values() if one.include]
        return max((parse_month(one.learnt_until) for one in included if one.learnt_until), default=None)

    @property
    def band_bounds(self) -> list[float]:
        return self.bands.upper_bounds

    @field_validator("scorecards")
    @classmethod
    def _one_per_sector(cls, scorecards: dict[str, dict[str, Element]]) -> dict[str, dict[str, Element]]:
        sectors = [sector.strip().lower() for sector in scorecards]
        for sector, elements in scorecards.items():
            if sectors.count(sector.strip().lower()) > 1:
                raise ValueError(f"the sector {sector!r} has two scorecards; case does not matter")
            if not any(element.include for element in elements.values()):
                raise ValueError(f"the scorecard {sector!r} includes no element")
        return scorecards

    @model_validator(mode="after")
    def _can_give_a_pd(self) -> Self:
        if self.window_months < self.period_months:
            raise ValueError(f"window_months = {self.window_months} is shorter than one {self.frequency} period")
        if self.event_rank is not None and self.event_rank < self.ranks[0]:
            raise ValueError(f"no rule gives event_rank = {self.event_rank} or worse, so nothing could be an event")
        return self
