"""The two kinds of firm. Each has its own ratios, prior, model and credit cycle; the method is the same for both."""

import json
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from importlib.resources import files
from typing import Any

from pd_pipeline.core.ratios import YEAR_AGO
from pd_pipeline.methods.edf.catalogue import BANK_RATIOS, BANK_SYMPTOMS, Definition
from pd_pipeline.methods.edf.company_ratios import COMPANY_RATIOS, COMPANY_SYMPTOMS


@dataclass(frozen=True, eq=False)
class Kind:
    """What differs between banks and companies.

    `symptoms` are the ratios that only the one-year model tries. Ratios of the `universal` categories mean the same
    in every country. With `joint_shapes`, a ratio without a direction is fitted beside the others, not alone.

    Each pair holds for firms wholly unlike the prior's, and for firms just like them: `prior_slope` is the share of
    the prior's slope that is believed, and `prior_level_error` the standard deviation of its level, in Φ⁻¹(EDF).
    Until the first default on record, survivals count only as far as the prior expects `unproven_defaults` of them.
    """

    name: str
    plural: str
    prior_firms: str
    ratios: Mapping[str, Definition]
    symptoms: Collection[str]
    universal: Collection[str]
    joint_shapes: bool
    prior_slope: tuple[float, float]
    prior_level_error: tuple[float, float]
    unproven_defaults: float

    def stored_prior(self) -> dict[str, Any]:
        return dict(json.loads((files(__package__) / f"{self.name}_prior.json").read_text(encoding="utf-8")))

    def column_of(self, ratio: Definition) -> str:
        return f"{self.name}:{ratio.name}"


BANK = Kind(
    "bank",
    "banks",
    "US banks",
    BANK_RATIOS,
    BANK_SYMPTOMS,
    universal={"leverage"},
    joint_shapes=False,
    prior_slope=(0.5, 0.8),
    prior_level_error=(0.6, 0.4),
    unproven_defaults=0.25,
)
COMPANY = Kind(
    "company",
    "companies",
    "listed US companies",
    COMPANY_RATIOS,
    COMPANY_SYMPTOMS,
    universal={"leverage", "debt cover", "liquidity", "market"},
    joint_shapes=True,
    prior_slope=(0.7, 0.9),
    prior_level_error=(0.7, 0.45),
    unproven_defaults=0.01,
)
KINDS = {kind.name: kind for kind in (BANK, COMPANY)}
# Only the step `full_statements` can look a year back, so it computes these expressions, as columns of these names.
LOOKING_BACK = {
    ratio.expression: f"edf_{kind.name}_{ratio.name}"
    for kind in (COMPANY, BANK)
    for ratio in kind.ratios.values()
    if ratio.expression and YEAR_AGO in ratio.expression
}
