"""Fitting one horizon's model: curves, selection, weights and the final map. Paper: 3."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

import numpy as np
from scipy.special import ndtr

from pd_pipeline.methods.edf.catalogue import Definition
from pd_pipeline.methods.edf.curves import Curve, fit_map
from pd_pipeline.methods.edf.imputation import Moments, complete
from pd_pipeline.methods.edf.model import Horizon, Probit, RatioTerm, Training, score_range, transform
from pd_pipeline.methods.edf.probit import index_of, information
from pd_pipeline.methods.edf.sample import Sample, thin
from pd_pipeline.methods.edf.selection import eliminate, screen
from pd_pipeline.methods.edf.settings import EdfSettings
from pd_pipeline.methods.edf.shapes import fit_shapes
from pd_pipeline.methods.edf.weights import fit_weights, weight_penalty

_LEAST_WEIGHT = 1e-6
# How far one horizon's default rate lies from the long-run one, as a standard deviation of its Φ⁻¹.
_CYCLE_ERROR = 0.25


def fit_horizon(
    sample: Sample,
    ratios: Sequence[Definition],
    years: int,
    settings: EdfSettings,
    proven: Collection[Definition] = (),
    joint_shapes: bool = False,
) -> Horizon:
    """Fit on statements whose horizon has ended.

    Overlapping five-year outcomes are too few to try ratios out of time. So that model takes every ratio with a
    direction, and of the others only those `proven` at one year. `joint_shapes` is as in `Kind`.
    """
    training = _describe(sample)
    if training.defaults < settings.min_defaults:
        reason = f"fewer than {settings.min_defaults} defaults to learn from"
        return Horizon(years, training, reason=reason)
    sample = thin(sample, ratios)
    shaped = [ratio for ratio in ratios if joint_shapes and ratio.direction == "any"]
    curves, trials = screen(sample, [ratio for ratio in ratios if ratio not in shaped], years, settings)
    if years == 1:
        trials = eliminate(sample, trials, settings)
    else:
        for ratio in curves:
            if ratio.direction == "any" and ratio not in proven:
                trials[ratio] = replace(trials[ratio], reason="has no direction and is not in the one-year model")
    curves = {ratio: curve for ratio, curve in curves.items() if not trials[ratio].reason}
    shapes, their_trials = fit_shapes(sample, curves, shaped, years, settings)
    curves, trials = curves | shapes, trials | their_trials
    probit = _fit_probit(sample, curves, years, settings) if curves else None
    if probit:
        # A statement that would get a reason, not an EDF, must not set the weights or the level either.
        covered = probit.covers(sample.values, probit.completed(sample.values), settings)
        if (
            not covered.all()
            and sample.defaults(covered) >= settings.min_defaults
            and not sample.defaulted[covered].all()
        ):
            probit = _fit_probit(sample.take(covered), curves, years, settings)
    for ratio in set(curves) - set(probit.ratios if probit else ()):
        trials[ratio] = replace(trials[ratio], reason="adds nothing to the others: its weight would not be positive")
    return Horizon(years, training, tuple(trials.values()), probit, None if probit else "no ratio predicts default")


def _describe(sample: Sample) -> Training:
    if not len(sample.day):
        return Training()
    first, last = (str(np.datetime64(int(day), "D")) for day in (sample.day[0], sample.day[-1]))
    firms = int(np.count_nonzero(np.bincount(sample.firm)))
    return Training(len(sample.day), firms, sample.defaults(), sample.default_rate, first, last)


def _fit_probit(sample: Sample, curves: Mapping[Definition, Curve], years: int, settings: EdfSettings) -> Probit | None:
    """A ratio whose weight would be 0 goes, and the rest are fitted again: it must not fill the others' gaps."""
    terms = tuple(RatioTerm(ratio, curve, 1.0) for ratio, curve in curves.items())
    transformed = transform(terms, sample.values)
    moments = Moments.of(transformed, sample)
    design = np.vstack([np.ones(len(sample.day)), complete(transformed, moments, np.ones(len(terms))).transformed])
    penalty = weight_penalty(list(curves), years, settings.evenness)
    coefficients = fit_weights(design, sample, penalty)
    intercept, *weights = map(float, coefficients)
    terms = tuple(replace(term, weight=w) for term, w in zip(terms, weights, strict=True) if w >= _LEAST_WEIGHT)
    if len(terms) < len(curves):
        return _fit_probit(sample, {term.ratio: term.curve for term in terms}, years, settings) if terms else None
    scores = index_of(coefficients, design)
    calibration = fit_map(scores, sample, score_range(intercept, terms))
    mean_edf = float((sample.weight * ndtr(calibration(scores))).sum() / sample.weight.sum())

    # The curves were estimated too, and are taken to be as uncertain as the weights.
    covariance = 2 * np.linalg.inv(information(design, scores, sample.evidence) + penalty)
    uncertainty = covariance / np.outer(np.r_[1, weights], np.r_[1, weights])
    uncertainty[0, 0] += _CYCLE_ERROR**2 / (1 + (sample.day[-1] - sample.day[0]) / (365.25 * years))
    probit = Probit(intercept, terms, moments, uncertainty, calibration, mean_edf, settings.minimum_edf)
    return probit.anchored(sample.default_rate).measured_on(sample)
