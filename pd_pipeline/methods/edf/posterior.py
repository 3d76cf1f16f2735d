"""How the user's defaults and survivals update the prior. Ours."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import ndtr

from pd_pipeline.methods.edf.catalogue import Definition
from pd_pipeline.methods.edf.curves import identity_map
from pd_pipeline.methods.edf.further_ratios import with_further_ratios
from pd_pipeline.methods.edf.history import Evidence
from pd_pipeline.methods.edf.model import Probit, score_range
from pd_pipeline.methods.edf.prior import placed
from pd_pipeline.methods.edf.prior_test import PriorTest
from pd_pipeline.methods.edf.probit import fit_probit, index_of, information

# A weight keeps at least this share of the prior's.
_LEAST_SHARE = 0.05


@dataclass(frozen=True)
class Update:
    """What the evidence changed. A `prior_share` is the part of the prior's variance that is left."""

    probit: Probit
    rate_multiple: float = 1.0
    slope_multiple: float = 1.0
    level_prior_share: float = 1.0
    slope_prior_share: float = 1.0
    weights_prior_share: float = 1.0
    test: PriorTest | None = None


def update(prior: Probit, years: Sequence[Evidence], like: float, further: Sequence[Definition] = ()) -> Update:
    """The most probable slope and weights, and then the level, given the evidence of each calendar year.

    Φ⁻¹(EDF) = prior's score + δ + Σ u × (contribution − pivot), with δ and the u normal about 0. The u share a part,
    which is the slope. The pivot is where the evidence lies, so that a change of slope leaves the level alone.
    The `further` ratios, which the prior does not know, then explain what they can of the rest.
    """
    if not any(year.for_level.any() for year in years):
        return Update(prior)
    samples, levels, slopes = zip(*years, strict=True)
    evidence, ripe, defaulted = np.hstack(levels), np.hstack(slopes), np.hstack([one.defaulted for one in samples])
    transformed = np.hstack([placed(prior, one, like).completed(one.values).transformed for one in samples])
    design = np.vstack([np.ones(len(evidence)), prior.weights[:, None] * transformed])
    offset = prior.intercept + design[1:].sum(axis=0)
    told = information(design, offset, evidence)[0]
    pivot = told[1:] / told[0]
    design[1:] -= pivot[:, None]

    before, precision = prior.uncertainty, np.linalg.inv(prior.uncertainty).astype(float)
    lower = np.r_[-np.inf, np.full(len(pivot), _LEAST_SHARE - 1)]
    change = fit_probit(design, defaulted, ripe, np.zeros(len(lower)), lower, precision, offset=offset)
    shaped = offset + index_of(change[1:], design[1:])
    change[:1] = fit_probit(design[:1], defaulted, evidence, change[:1], lower[:1], precision[:1, :1], offset=shaped)
    scores = shaped + change[0]
    precision += information(design, scores, ripe)
    precision[:1, :1] += information(design[:1], scores, evidence - ripe)
    after = np.linalg.inv(precision)

    # The model's own terms are not measured from the pivot.
    unpivot = np.eye(len(lower))
    unpivot[0, 1:] = -pivot
    intercept = prior.intercept + float(unpivot[0] @ change)
    terms = tuple(replace(t, weight=t.weight * (1 + float(u))) for t, u in zip(prior.terms, change[1:], strict=True))
    rate = float((evidence * ndtr(scores)).sum() / (evidence * ndtr(offset)).sum())
    # A ratio's part in the slope is its part in the score of the weak firms.
    parts = np.maximum(prior.weights * prior.moments.means, 1e-9)
    parts /= parts.sum()
    slope = 1 + float(parts @ change[1:])
    knots = intercept + slope * (prior.calibration.knots - prior.intercept)
    probit = replace(
        prior,
        intercept=intercept,
        terms=terms,
        uncertainty=unpivot @ after @ unpivot.T,
        calibration=identity_map(score_range(intercept, terms), replace(prior.calibration, knots=knots)),
        mean_edf=float(1 - (1 - prior.mean_edf) ** rate),
    )
    common = np.r_[0, parts]
    slope_share = common @ after @ common / (common @ before @ common)
    weights_share = np.mean(np.diag(after)[1:] / np.diag(before)[1:])
    shares = np.minimum([after[0, 0] / before[0, 0], slope_share, weights_share], 1)
    level_share, slope_share, weights_share = map(float, shares)
    values = {ratio: np.hstack([one.values[ratio.name] for one in samples]) for ratio in further}
    probit = with_further_ratios(probit, values, scores, defaulted, evidence)
    test = PriorTest.of(offset, defaulted, evidence)
    return Update(probit, rate, slope, level_share, slope_share, weights_share, test)


def carried(prior: Probit, learnt: Update) -> Probit:
    """The five-year prior with the slope and the level that the one-year model has learnt."""
    terms = tuple(replace(term, weight=term.weight * learnt.slope_multiple) for term in prior.terms)
    knots = prior.intercept + learnt.slope_multiple * (prior.calibration.knots - prior.intercept)
    calibration = identity_map(score_range(prior.intercept, terms), replace(prior.calibration, knots=knots))
    scaled = replace(prior, terms=terms, calibration=calibration, mean_edf=calibration.mean_pd)
    return scaled.anchored(min(1 - (1 - prior.mean_edf) ** learnt.rate_multiple, 0.98))
