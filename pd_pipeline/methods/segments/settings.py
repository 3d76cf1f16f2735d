"""The [segments] section."""

from itertools import pairwise
from typing import Self

from pydantic import Field, field_validator, model_validator

from pd_pipeline.core.settings.base import MethodSection, Section


class SegmentClass(Section):
    upper_pd: float = Field(gt=0, le=1)
    """The top of the class's PD interval, which starts where the class before ends, or at 0."""
    rule: str | None = None
    """A SQL condition that puts a bank in this class or a worse one. The first and the last class have none."""
    stability: str | None = None
    """The class's name for financial stability."""
    governance: str | None = None
    """The quality of governance that the class implies."""


_CLASSES = [
    SegmentClass(upper_pd=0.2, stability="excellent", governance="excellent"),
    SegmentClass(
        upper_pd=0.4, rule="investing_cash_flow <= 0 or financing_cash_flow <= 0", stability="good", governance="normal"
    ),
    SegmentClass(upper_pd=0.6, rule="operating_cash_flow <= 0", stability="tolerable", governance="low"),
    SegmentClass(upper_pd=0.8, rule="net_cash_flow <= 0", stability="crisis", governance="low"),
    SegmentClass(upper_pd=1.0, stability="bankrupt"),
]


class SegmentSettings(MethodSection):
    window_months: int = Field(default=36, ge=1, le=1200)
    """The months of moves between classes from which `p_bankruptcy` is counted."""
    classes: list[SegmentClass] = _CLASSES
    """The classes, best first. A bank gets the worst whose rule it meets, else the first; the last is for defaults."""
    governance_caps: dict[str, int] = {"excellent": 1, "normal": 2, "low": 3}
    """A value of the `governance` attribute, in any case = the best class that such a bank can have."""

    @property
    def default_class(self) -> int:
        return len(self.classes)

    @field_validator("classes")
    @classmethod
    def _ordered_with_rules(cls, classes: list[SegmentClass]) -> list[SegmentClass]:
        if len(classes) < 2:
            raise ValueError("at least two classes are needed, the last of them for banks that have defaulted")
        if any(better.upper_pd >= worse.upper_pd for better, worse in pairwise(classes)):
            raise ValueError("upper_pd must rise from class to class")
        if classes[0].rule is not None or classes[-1].rule is not None:
            raise ValueError("the first class (banks that meet no rule) and the last (defaulted banks) take no rule")
        for number, segment in enumerate(classes[1:-1], start=2):
            if segment.rule is None:
                raise ValueError(f"class {number} needs a rule")
        return classes

    @field_validator("governance_caps")
    @classmethod
    def _in_lower_case(cls, caps: dict[str, int]) -> dict[str, int]:
        return {value.strip().lower(): cap for value, cap in caps.items()}

    @model_validator(mode="after")
    def _caps_are_live_classes(self) -> Self:
        worst = len(self.classes) - 1
        for value, cap in self.governance_caps.items():
            if "governance_caps" in self.model_fields_set and not 1 <= cap <= worst:
                raise ValueError(f"governance_caps.{value} must be a class from 1 to {worst}, not {cap}")
        return self
