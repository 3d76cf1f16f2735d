"""How a model of the user's own takes over from the prior: as far as it does better on firms that it has not seen."""

from dataclasses import replace

import numpy as np
from scipy.special import log_ndtr, ndtr, ndtri

from pd_pipeline.core.arrays import Floats, Mask
from pd_pipeline.methods.edf.curves import fit_curve, identity_map
from pd_pipeline.methods.edf.imputation import Moments
from pd_pipeline.methods.edf.model import Probit, RatioTerm, score_range, shift_to, transform
from pd_pipeline.methods.edf.probit import fit_probit, index_of
from pd_pipeline.methods.edf.sample import Sample
from pd_pipeline.methods.edf.settings import EdfSettings
from pd_pipeline.methods.edf.weights import fit_weights, weight_penalty

_FOLDS = 5
_SHARES = np.linspace(0, 1, 21)
# How far the best share may lie from the one that the number of defaults suggests, as a standard deviation.
_SHARE_ERROR = 0.4
# Beyond 1, so that with very many defaults the prior stays only on clear evidence.
_HIGHEST_EXPECTED = 2.0
# A prior that cannot rank has hardly any slope left, and must not flatten a model that can.
_LEAST_SLOPE = 0.6


def expected_share(defaults: int, settings: EdfSettings) -> float:
    """The own model's share before any trial: 0 at `min_defaults`, and 1 after `handover_defaults` more."""
    return float(np.clip((defaults - settings.min_defaults) / settings.handover_defaults, 0, _HIGHEST_EXPECTED))


def tried_share(prior: Probit, own: Probit, sample: Sample, settings: EdfSettings) -> float:
    """The most probable share of the own model in the score, given how each mixture does on held-out firms.

    The firms are dealt into five groups. Both models learn from four and score the fifth, in turn. Each year has a
    level of its own in the comparison, so that only the ranking of firms counts, and not the luck of the cycle.
    """
    firms, firm = np.unique(sample.firm, return_inverse=True)
    failed = np.isin(firms, sample.firm[sample.defaulted])
    group = (np.where(failed, np.cumsum(failed), np.cumsum(~failed)) % _FOLDS)[firm]
    contributions = prior.weights[:, None] * prior.completed(sample.values).transformed
    by_prior, by_own = np.zeros((2, len(group)))
    for number in range(_FOLDS):
        held_out = group == number
        by_prior[held_out] = _prior_scores(prior, contributions, sample, ~held_out)[held_out]
        by_own[held_out] = _own_scores(own, sample, ~held_out, settings)[held_out]
    year = sample.day.astype("datetime64[D]").astype("datetime64[Y]")
    years = np.array([year == one for one in np.unique(year)], dtype=float)
    fits = np.array([_likelihood(share * by_own + (1 - share) * by_prior, years, sample) for share in _SHARES])
    expected = expected_share(sample.defaults(), settings)
    return float(_SHARES[np.argmax(np.round(fits - ((_SHARES - expected) / _SHARE_ERROR) ** 2 / 2, 6))].round(2))


def _prior_scores(prior: Probit, contributions: Floats, sample: Sample, training: Mask) -> Floats:
    """The prior's scores without their level, after the training firms have updated its weights."""
    design = np.vstack([np.ones(len(training)), contributions])
    precision = np.linalg.inv(prior.uncertainty).astype(float)
    precision[0, 0] = 0
    start, lower = np.r_[prior.intercept, np.ones(len(contributions))], np.r_[-np.inf, np.zeros(len(contributions))]
    found = fit_probit(design, sample.defaulted, sample.evidence * training, start, lower, precision, start, 0.0, 0.05)
    return index_of(found[1:], contributions)


def _own_scores(own: Probit, sample: Sample, training: Mask, settings: EdfSettings) -> Floats:
    """The scores without their level, with the curves and weights that the training firms give the own ratios."""
    taught = sample.take(training)
    curves = {r: fit_curve(taught.values[r.name], taught, r.direction, settings.smoothing) for r in own.ratios}
    rows = {ratio: np.nan_to_num(curve.centred(sample.values[ratio.name])) for ratio, curve in curves.items() if curve}
    design = np.vstack([np.ones(len(training)), *rows.values()])
    found = fit_weights(design[:, training], taught, weight_penalty(list(rows), 1, settings.evenness))
    return index_of(found[1:], design[1:])


def _likelihood(scores: Floats, years: Floats, sample: Sample) -> float:
    """The log-likelihood of the scores at each year's best level. They may be flattened, but not made steeper."""
    design = np.vstack([-scores, years])
    start = np.r_[0, np.full(len(years), ndtri(sample.default_rate))]
    lower = np.r_[0, np.full(len(years), -np.inf)]
    # A light pull keeps the level of a year without defaults finite.
    pull = np.eye(len(start))
    found = fit_probit(design, sample.defaulted, sample.evidence, start, lower, pull, start, scores, 0.001)
    signed = np.where(sample.defaulted, 1, -1) * (scores + index_of(found, design))
    return float((sample.evidence * log_ndtr(signed)).sum())


def blend(prior: Probit, own: Probit, share: float, sample: Sample) -> Probit:
    """The model whose score is `share` of the own model's and the rest of the prior's. `sample` trained the own one."""
    intercept = share * own.intercept + (1 - share) * prior.intercept
    parts: dict[str, list[RatioTerm]] = {}
    for probit, part in ((own, share), (prior, 1 - share)):
        for term in probit.terms if part else ():
            parts.setdefault(term.ratio.name, []).append(replace(term, weight=part * term.weight))
    terms = []
    for alike in parts.values():
        first, weight = alike[0], sum(term.weight for term in alike)
        curve = replace(first.curve, probits=np.sum([t.weight * t.curve(first.curve.knots) for t in alike], 0) / weight)
        intercept += weight * curve.mean - sum(term.weight * term.curve.mean for term in alike)
        ends = [end for term in alike for end in term.range]
        terms.append(RatioTerm(first.ratio, curve, weight, (min(ends), max(ends))))

    uncertainty = np.zeros((len(terms) + 1, len(terms) + 1))
    for probit, part in ((own, share), (prior, 1 - share))[: 1 if share == 1 else 2]:
        places = [0, *(1 + list(parts).index(ratio.name) for ratio in probit.ratios)]
        scale = np.minimum(np.r_[1, probit.weights] / np.array([1, *(term.weight for term in terms)])[places], 1)
        uncertainty[np.ix_(places, places)] += part * np.outer(scale, scale) * probit.uncertainty
    line = identity_map(score_range(intercept, terms), own.calibration)
    bends = share * own.calibration.bend(line.knots) + (1 - share) * prior.calibration.bend(line.knots)
    moments = Moments.of(transform(terms, sample.values), sample)
    mean_edf = float(ndtr(share * ndtri(own.mean_edf) + (1 - share) * ndtri(prior.mean_edf)))
    mixed = Probit(intercept, tuple(terms), moments, uncertainty, line.shifted(bends), mean_edf, own.minimum_edf)
    return mixed.measured_on(sample)


def levelled(mixed: Probit, prior: Probit, own: Probit, share: float, peers: Sample) -> Probit:
    """The blend with the same ranking, but with only `share` of the own model in today's firms' mean and spread.

    A trial on held-out firms shows which model ranks better. It does not show which has the better level and slope
    for next year: the prior's follow the newest defaults, and the own model's are means of the past.
    """
    by_mixed, by_prior, by_own = (m.calibration(m.score(m.completed(peers.values))) for m in (mixed, prior, own))
    if len(by_mixed) < 2 or not by_mixed.std():
        return mixed
    by_share = share * by_own + (1 - share) * by_prior
    slope = max(float(by_share.std() / by_mixed.std()), _LEAST_SLOPE)
    shift = shift_to(float(ndtr(by_share).mean()), slope * by_mixed, np.full(len(by_mixed), 1 / len(by_mixed)))
    calibration = replace(mixed.calibration, probits=slope * mixed.calibration.probits + shift)
    mean_edf = float(ndtr(share * ndtri(own.mean_edf) + (1 - share) * ndtri(prior.mean_edf)))
    return replace(mixed, calibration=calibration, mean_edf=mean_edf)
