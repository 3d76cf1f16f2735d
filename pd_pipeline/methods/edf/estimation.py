"""Fitting one horizon's model: curves, selection, weights and the final map."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

import numpy as np
from scipy.special import ndtr

from pd_pipeline.methods.edf.catalogue import Definition
from pd_pipeline.methods.edf.curves import Curve, fit_map
from pd_pipeline.methods.edf.model import Horizon, Probit, Term, Training
from pd_pipeline.methods.edf.probit import index_of
from pd_pipeline.methods.edf.sample import Sample, thin
from pd_pipeline.methods.edf.selection import eliminate, screen
from pd_pipeline.methods.edf.settings import EdfSettings
from pd_pipeline.methods.edf.weights import design_of, fit_weights

_LEAST_WEIGHT = 1e-6


def fit_horizon(
    sample: Sample, ratios: Sequence[Definition], years: int, settings: EdfSettings, proven: Collection[Definition] = ()
) -> Horizon:
    """Fit on statements whose horizon has ended.

    Overlapping five-year outcomes are too few to try ratios out of time. So that model takes every ratio with a
    direction and a signal, and of the others only those `proven` at one year.
    """
    training = _describe(sample)
    if training.defaults < settings.min_defaults:
        reason = f"fewer than {settings.min_defaults} defaults to learn from"
        return Horizon(years, training, reason=reason)
    sample = thin(sample, ratios)
    curves, trials = screen(sample, ratios, settings)
    if years == 1:
        trials = eliminate(sample, trials, settings)
    else:
        for ratio in curves:
            if ratio.direction == "any" and ratio not in proven:
                trials[ratio] = replace(trials[ratio], reason="has no direction and is not in the one-year model")
    curves = {ratio: curve for ratio, curve in curves.items() if not trials[ratio].reason}
    probit = _fit_probit(sample, curves, years, settings.minimum_edf) if curves else None
    if probit:
        # A statement that would get a reason, not an EDF, must not set the weights or the level either.
        covered = probit.covers(sample.values, settings)
        if (
            not covered.all()
            and sample.defaults(covered) >= settings.min_defaults
            and not sample.defaulted[covered].all()
        ):
            probit = _fit_probit(sample.take(covered), curves, years, settings.minimum_edf)
    for ratio in set(curves) - {term.ratio for term in (probit.terms if probit else ())}:
        trials[ratio] = replace(trials[ratio], reason="adds nothing to the others: its weight would not be positive")
    return Horizon(years, training, tuple(trials.values()), probit, None if probit else "no ratio predicts default")


def _describe(sample: Sample) -> Training:
    if not len(sample.day):
        return Training(0, 0, 0, None, None, None)
    first, last = (str(np.datetime64(int(day), "D")) for day in (sample.day[0], sample.day[-1]))
    banks = int(np.count_nonzero(np.bincount(sample.bank)))
    return Training(len(sample.day), banks, sample.defaults(), sample.default_rate, first, last)


def _fit_probit(sample: Sample, curves: Mapping[Definition, Curve], years: int, minimum_edf: float) -> Probit | None:
    ratios = list(curves)
    transformed = {ratio: curve.centred(sample.values[ratio.name]) for ratio, curve in curves.items()}
    design = design_of(ratios, transformed, len(sample.day))
    coefficients = fit_weights(ratios, design, sample, years)
    coefficients[1:][coefficients[1:] < _LEAST_WEIGHT] = 0
    intercept = float(coefficients[0])
    weights = {ratio: float(weight) for ratio, weight in zip(ratios, coefficients[1:], strict=True) if weight}
    if not weights:
        return None
    # A ratio's importance is its part in lifting the defaults' mean score above everyone's.
    lifts = {ratio: max(weights[ratio] * float(transformed[ratio][sample.defaulted].mean()), 1e-9) for ratio in weights}
    terms = tuple(
        Term(ratio, curves[ratio], weight, lifts[ratio] / sum(lifts.values())) for ratio, weight in weights.items()
    )
    reach = [term.contribution(term.curve.knots) for term in terms]
    lowest, highest = intercept + sum(map(min, reach)), intercept + sum(map(max, reach))
    scores = index_of(coefficients, design)
    calibration = fit_map(scores, sample, lowest, highest)
    mean_edf = float((sample.weight * ndtr(calibration(scores))).sum() / sample.weight.sum())
    return Probit(intercept, terms, calibration, mean_edf, minimum_edf).anchored(sample.default_rate)
