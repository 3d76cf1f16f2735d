"""The [pca] section."""

from collections.abc import Mapping
from itertools import pairwise
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, FiniteFloat, field_validator, model_validator

from pd_pipeline.core.errors import InputError, suggestion
from pd_pipeline.core.settings.base import Fraction, MethodSection, Section

Name = Annotated[str, AfterValidator(str.lower)]

_NUMERIC = ("double", "float", "decimal", "tinyint", "smallint", "integer", "bigint", "hugeint", "boolean")
CAPITAL_RATIO = "capital_adequacy_ratio"
OWN_FUNDS = "tier1_own_funds"
PUBLISHED_LOADINGS = {
    CAPITAL_RATIO: -0.464,
    OWN_FUNDS: 0.878,
    "net_income": 0.782,
    "total_income": 0.937,
    "total_assets": 0.904,
}
_INDICATORS = [
    *PUBLISHED_LOADINGS,
    "liquidity_coverage_ratio",
    "largest_exposure",
    "tier2_own_funds",
    "total_capital",
    "leverage_ratio",
]
_MINIMUMS = {
    CAPITAL_RATIO: 0.08,
    "liquidity_coverage_ratio": 1.0,
    "leverage_ratio": 0.03,
    "net_income": 0.0,
    "total_income": 0.0,
    "tier2_own_funds": 0.0,
    "largest_exposure": 0.0,
}
_SIGNS: dict[str, Literal["positive", "negative"]] = {
    name: "negative" if name == "largest_exposure" else "positive" for name in _INDICATORS
}


class PcaGrade(Section):
    rating: str
    """The grade's name."""
    risk_weight: FiniteFloat = Field(ge=0)
    """The grade's weight, a fraction that may exceed 1. Capped at 1, it is the PD."""
    lower_score: FiniteFloat | None = Field(default=None, gt=0)
    """The score above which the grade starts. The last grade has none."""
    includes_lower: bool = False
    """Whether a score of exactly `lower_score` has this grade instead of the next."""


_TABLE_1 = [
    PcaGrade(rating=rating, risk_weight=percent / 100, lower_score=lower, includes_lower=rating in ("CCC-", "C"))
    for rating, percent, lower in (
        ("AAA", 0, 80_000),
        ("AA+", 1, 60_000),
        ("AA", 2, 40_000),
        ("AA-", 3, 30_000),
        ("A+", 5, 20_000),
        ("A", 7, 10_000),
        ("A-", 9, 5_000),
        ("BBB+", 13, 3_000),
        ("BBB", 17, 2_000),
        ("BBB-", 21, 1_000),
        ("BB+", 27, 600),
        ("BB", 33, 400),
        ("BB-", 39, 300),
        ("B+", 47, 235),
        ("B", 55, 185),
        ("B-", 65, 135),
        ("CCC+", 75, 110),
        ("CCC", 85, 85),
        ("CCC-", 100, 60),
        ("CC", 115, 50),
        ("C", 130, 40),
        ("D", 150, None),
    )
]


class PcaSettings(MethodSection):
    formula: Literal["fitted", "published"] = "fitted"
    """`fitted` learns a formula and a scale per category; `published` is the paper's, for amounts in Romanian lei."""
    scoring: Literal["raw", "standardised"] = "raw"
    """Whether a fitted formula's loadings multiply the values as they are, or their standard scores."""
    indicators: list[Name] = Field(default=_INDICATORS, max_length=60)
    """The statement columns, attributes or ratios from which a fitted formula is chosen."""
    required: list[Name] = [CAPITAL_RATIO, OWN_FUNDS]
    """The indicators that every formula holds. A statement with none of them is not used."""
    positive: Name = OWN_FUNDS
    """The indicator that fixes the formula's sign: the score rises with it."""
    window_months: int = Field(default=60, ge=1, le=1200)
    """The sample holds the known statements dated in this many months, the current one included."""
    min_statements: int = Field(default=10, ge=5)
    """The fewest statements for a formula, for an indicator to be tried and for a regression that fills one."""
    min_indicators: int = Field(default=3, ge=3)
    """The fewest indicators in a formula."""
    max_subsets: int = Field(default=4096, ge=1, le=1_000_000)
    """Up to this many subsets of the indicators, all are tried; beyond it, the search is stepwise."""
    max_missing_share: Fraction = 0.5
    """An indicator missing in a greater share of the sample is left out or, if it is required, gives a warning."""
    max_imputed_share: Fraction = 0.5
    """An entity that lacks a greater share of its formula's indicators gets a reason instead of a rating."""
    collinearity_tolerance: float = Field(default=1e-8, ge=1e-12, lt=1)
    """Indicators are collinear if their correlation matrix has an eigenvalue below this."""
    kmo_pass: Fraction = 0.75
    """A formula passes from this KMO."""
    kmo_minimum: Fraction = 0.6
    """From this KMO up to `kmo_pass`, ratings carry a warning; below it there are none."""
    stress_factor: Fraction = 0.8
    """The stress test is passed if this × KMO reaches `kmo_minimum`."""
    score_divisor: FiniteFloat = Field(default=100_000, gt=0)
    """What a raw score is divided by."""
    low_anchor: Literal["minimums", "defaults"] = "minimums"
    """A fitted scale starts at the legal minimums, or at the median last statement of the entities that defaulted."""
    min_defaults: int = Field(default=3, ge=1)
    """The fewest defaulted entities in the sample for `low_anchor = "defaults"`."""
    minimums: dict[Name, FiniteFloat] = _MINIMUMS
    """Indicator = its legal minimum, in the statements' unit; added to the defaults. Do set `tier1_own_funds`."""
    category_minimums: dict[str, dict[Name, FiniteFloat]] = {}
    """Category = the minimums that differ for it."""
    anchor_quantile: float = Field(default=0.01, ge=0, le=0.5)
    """An indicator without a minimum anchors the scale at this quantile of the sample, from its weak end."""
    low_anchor_score: FiniteFloat = Field(default=60, gt=0)
    """Where the low anchor lies on the table of grades."""
    high_anchor_score: FiniteFloat = Field(default=80_000, gt=0)
    """Where the highest values seen lie on the table of grades."""
    max_grade_share: Fraction = 0.5
    """A fitted scale that puts a greater share of its sample in one grade gives a warning."""
    grades: list[PcaGrade] = _TABLE_1
    """The table of grades, best first. Default: the paper's table 1."""
    expected_signs: dict[Name, Literal["positive", "negative"]] = _SIGNS
    """Indicator = the sign of loading that makes economic sense; added to the defaults."""
    shocks: dict[str, dict[Name, FiniteFloat]] = {}
    """What-if scenario = its shocks, as indicator = relative change: -0.2 lowers a value by a fifth of its size."""

    @property
    def used_indicators(self) -> list[str]:
        return list(PUBLISHED_LOADINGS) if self.formula == "published" else self.indicators

    @property
    def key_indicators(self) -> list[str]:
        """A statement is used if it has any of these."""
        return self.required or self.used_indicators

    def minimums_of(self, category: str) -> dict[str, float]:
        return _MINIMUMS | self.minimums | self.category_minimums.get(category, {})

    def expected_sign(self, indicator: str) -> str | None:
        return (_SIGNS | self.expected_signs).get(indicator)

    def check_indicators(self, columns: Mapping[str, str]) -> None:
        """Raise unless each indicator is a numeric one of these columns, given with their SQL types."""
        types = {name.lower(): kind for name, kind in columns.items()}
        for name in self.used_indicators:
            if name not in types:
                raise InputError(
                    f"pd.toml, pca.indicators: no statement column, attribute or ratio is named {name!r}."
                    + suggestion(name, types)
                )
            if not types[name].startswith(_NUMERIC):
                raise InputError(f"pd.toml, pca.indicators: {name!r} holds {types[name]} values, not numbers.")

    @field_validator("indicators", "required")
    @classmethod
    def _each_once(cls, names: list[str]) -> list[str]:
        return list(dict.fromkeys(names))

    @field_validator("grades")
    @classmethod
    def _falling(cls, grades: list[PcaGrade]) -> list[PcaGrade]:
        bounds = [grade.lower_score for grade in grades[:-1] if grade.lower_score is not None]
        if len(grades) < 2 or len(bounds) < len(grades) - 1 or grades[-1].lower_score is not None:
            raise ValueError("give two grades or more, each with a lower_score except the last")
        if any(better <= worse for better, worse in pairwise(bounds)):
            raise ValueError("lower_score must fall from grade to grade")
        if any(better.risk_weight > worse.risk_weight for better, worse in pairwise(grades)):
            raise ValueError("risk_weight must not fall from grade to grade")
        if len({grade.rating for grade in grades}) < len(grades):
            raise ValueError("each rating may be named only once")
        return grades

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.kmo_minimum > self.kmo_pass:
            raise ValueError("kmo_minimum must not exceed kmo_pass")
        if self.low_anchor_score >= self.high_anchor_score:
            raise ValueError("low_anchor_score must be below high_anchor_score")
        if self.formula == "published" and self.scoring != "raw":
            raise ValueError('the published formula and its grades are for raw amounts: it needs scoring = "raw"')
        if len(self.used_indicators) < self.min_indicators and self.formula == "fitted":
            raise ValueError(f"indicators must name at least {self.min_indicators} (min_indicators)")
        known = {*self.used_indicators, *_INDICATORS}
        for key, names, allowed in (
            ("required", self.required, self.used_indicators),
            ("positive", [self.positive], self.used_indicators),
            *((f"shocks.{name}", shocks, self.used_indicators) for name, shocks in self.shocks.items()),
            ("minimums", self.minimums, known),
            *((f"category_minimums.{name}", own, known) for name, own in self.category_minimums.items()),
            ("expected_signs", self.expected_signs, known),
        ):
            for name in names:
                if name not in allowed:
                    raise ValueError(
                        f"{key} names {name!r}, which is not among the indicators. Set {key} or add the indicator."
                        + suggestion(name, allowed)
                    )
        return self
