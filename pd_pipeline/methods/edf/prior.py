"""The bundled model as a prior: cut to the user's ratios, placed among the user's firms, and made as cautious as due.

All of this is ours. The paper has one model for all countries and does not say how it was carried between them.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.special import ndtr, ndtri

from pd_pipeline.core.arrays import Floats
from pd_pipeline.methods.edf.catalogue import Definition
from pd_pipeline.methods.edf.curves import Curve, identity_map
from pd_pipeline.methods.edf.kinds import Kind
from pd_pipeline.methods.edf.model import Horizon, Probit, RatioTerm, score_range, shift_to
from pd_pipeline.methods.edf.sample import Sample

# Each pair holds for firms wholly unlike the prior's, and for firms just like them. `Kind` has two more.
_TRUST = (0.5, 1.0)  # The share of its weight that a ratio keeps if it is not a universal one.
_STRAIGHT = (0.5, 0.0)  # How far each curve gives way to a straight line: where it bends is local too.
_PLACE = (0.75, 0.0)  # How far a firm's place among many peers replaces its ratio's value.
# The standard deviations of the slope and of each weight, as shares of themselves.
_SLOPE_ERROR = 0.25
_WEIGHT_ERROR = 0.5
# This many peers count half as much as very many.
_HALF_WEIGHT_PEERS = 20
_PEER_POINTS = ndtr(np.linspace(-3.8, 3.8, 39))
_FARTHEST_PLACE = 4.5


def load_bundle(kind: Kind, named: Sequence[Definition] = ()) -> dict[int, Horizon]:
    """The horizons by their years. A ratio takes the name of the one in `named` that has its expression."""
    stored = kind.stored_prior()
    names = {ratio.expression: ratio.name for ratio in named}
    for horizon in stored["horizons"]:
        for item in (*horizon["trials"], *horizon["probit"]["terms"]):
            item["ratio"]["name"] = names.get(item["ratio"]["expression"], item["ratio"]["name"])
    return {horizon["years"]: Horizon.from_json(horizon) for horizon in stored["horizons"]}


def likeness(prior: Probit, peers: Sample, home_share: float) -> float:
    """From 0 to 1: the share of firms of the prior's sort, less how far their median ratios lie from the prior's."""
    gaps = [
        abs(2 * float(term.curve.percentile_of(np.asarray(np.nanmedian(values)))) - 1)
        for term in prior.terms
        if not np.isnan(values := peers.values[term.ratio.name]).all()
    ]
    return home_share * (1 - _weight_of(len(peers.day)) * float(np.mean(gaps or [0])))


def believed_slope(kind: Kind, like: float) -> float:
    return float(np.interp(like, [0, 1], kind.prior_slope))


def adapted(kind: Kind, prior: Probit, peers: Sample, like: float, rate: float | None) -> Probit | None:
    """The prior on the ratios that any peer has, or None. Its mean is `rate`, else the prior's own default rate."""
    known = np.array([not np.isnan(peers.values[ratio.name]).all() for ratio in prior.ratios])
    if not known.any():
        return None
    slope, level_error = believed_slope(kind, like), float(np.interp(like, [0, 1], kind.prior_level_error))
    mean = rate or prior.mean_edf
    scores = slope * (prior.calibration.knots - prior.intercept)
    level = shift_to(mean, scores, prior.calibration.shares)

    # The ratios that nobody has pass their weight to those that they go with. Abroad, so do in part all but the
    # universal ones: the others say as much of a country's accounting and kinds of business as of a firm's health.
    universal = known & [
        ratio.category in kind.universal or ratio.name.endswith("return_on_assets") for ratio in prior.ratios
    ]
    trust = float(np.interp(like, [0, 1], _TRUST)) if universal.any() else 1.0
    slopes = trust * prior.moments.slopes(known) + (1 - trust) * prior.moments.slopes(universal)
    weights = slope * prior.weights @ slopes
    intercept = level + float((slope * prior.weights - weights) @ prior.moments.means)
    straight = float(np.interp(like, [0, 1], _STRAIGHT))
    kept = [(term, float(weight)) for term, weight, has in zip(prior.terms, weights, known, strict=True) if has]
    terms = tuple(RatioTerm(t.ratio, _straightened(t.curve, straight), weight, t.range) for t, weight in kept)

    uncertainty = np.diag(np.r_[1e-8 if rate else level_error**2, np.full(len(terms), _WEIGHT_ERROR**2)])
    uncertainty[1:, 1:] += _SLOPE_ERROR**2
    calibration = identity_map(score_range(intercept, terms), replace(prior.calibration, knots=level + scores))
    return Probit(intercept, terms, prior.moments.take(known), uncertainty, calibration, mean, prior.minimum_edf)


def unexplained(prior: Probit, kept: Probit) -> float:
    """The variance that the score of `kept` lacks, as nobody has the prior's other ratios."""
    known = np.array([ratio in kept.ratios for ratio in prior.ratios])
    slopes = prior.moments.slopes(known)
    scale = sum(term.weight for term in kept.terms if term.ratio in prior.ratios) / (prior.weights @ slopes).sum()
    return prior.moments.unexplained(scale * prior.weights, slopes)


def placed(probit: Probit, peers: Sample, like: float) -> Probit:
    """The model with each curve moved to the peers' values, so that a firm's place among them counts."""
    firms_per_statement = len(np.unique(peers.firm)) / max(len(peers.firm), 1)
    most = float(np.interp(like, [0, 1], _PLACE))

    def place(term: RatioTerm) -> RatioTerm:
        known = ~np.isnan(values := peers.values[term.ratio.name])
        if not known.any():
            return term
        share = most * _weight_of(peers.weight[known].sum() * firms_per_statement)
        return replace(term, curve=_moved(term.curve, values[known], peers.weight[known], share))

    return replace(probit, terms=tuple(map(place, probit.terms)))


def _weight_of(firms: float) -> float:
    return firms / (firms + _HALF_WEIGHT_PEERS)


def _straightened(curve: Curve, share: float) -> Curve:
    """The curve moved towards its best line in the normal score of the rank, in which the defaults weigh a tenth."""
    places, weights = ndtri(curve.percentiles), curve.shares + curve.defaults / curve.defaults.sum() / 10
    slope = np.polyfit(places, curve.probits, 1, w=np.sqrt(weights))[0]
    line = curve.mean + slope * (places - (curve.shares * places).sum())
    return curve.shifted(share * (line - curve.probits))


def _moved(curve: Curve, values: Floats, weight: Floats, share: float) -> Curve:
    """A value's normal score becomes `share` of that among the peers, and the rest of that in the prior's data."""
    levels, level = np.unique(values, return_inverse=True)
    cases = np.bincount(level, weight)
    ranks = (np.cumsum(cases) - cases / 2) / cases.sum()
    points = np.union1d(curve.knots, levels[np.minimum(np.searchsorted(ranks, _PEER_POINTS), len(levels) - 1)])
    places = ndtri(curve.percentiles)
    blend = share * np.interp(points, levels, ndtri(ranks)) + (1 - share) * np.interp(points, curve.knots, places)
    span = points[-1] - points[0]
    points = np.r_[points[0] - span, points, points[-1] + span]
    blend = np.r_[min(-_FARTHEST_PLACE, blend[0] - 1), blend, max(_FARTHEST_PLACE, blend[-1] + 1)]
    return replace(curve, knots=np.interp(places, blend, points))
