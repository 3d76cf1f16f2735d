"""Fitting a model to one category's sample (Barangă and Panait, 2018)."""

import numpy as np

from pd_pipeline.core.arrays import Floats
from pd_pipeline.methods.pca.component import first_component
from pd_pipeline.methods.pca.imputation import Imputer, is_constant
from pd_pipeline.methods.pca.model import Model, Term
from pd_pipeline.methods.pca.scale import Scale, legal_anchors
from pd_pipeline.methods.pca.search import best, ranked, search
from pd_pipeline.methods.pca.settings import PUBLISHED_LOADINGS, PcaSettings


class _NoRatingsError(Exception):
    """Ends a fit early, with the reason that is published."""


def fit(sample: Floats, failures: Floats, category: str, settings: PcaSettings) -> Model:
    """`failures` are the last statements before default of the sample's entities that have defaulted."""
    model = Model(settings, len(sample))
    reported = _screen(model, sample)
    if len(model.usable) > 1:
        model.imputer = Imputer(sample[:, model.columns(model.usable)], settings.min_statements)
    if settings.formula == "published":
        model.terms = [Term(name, loading) for name, loading in PUBLISHED_LOADINGS.items()]
        model.scale = Scale(settings)
        return model
    try:
        _choose_formula(model, sample)
        _judge_formula(model)
        _anchor(model, reported, failures, category)
        _judge_scale(model, sample)
    except _NoRatingsError as error:
        model.reason = str(error)
    return model


def _screen(model: Model, sample: Floats) -> dict[str, Floats]:
    """Leave out the indicators that cannot be used, and return the reported values of the others."""
    settings, reported = model.settings, {}
    for name, column in zip(settings.used_indicators, sample.T, strict=True):
        values = column[~np.isnan(column)]
        model.missing_shares[name] = share = (len(sample) - len(values)) / len(sample) if len(sample) else np.nan
        essential = settings.formula == "published" or name in (*settings.required, settings.positive)
        if len(values) < settings.min_statements:
            model.left_out[name] = f"is reported in {len(values)} statements, and {settings.min_statements} are needed"
        elif is_constant(values):
            model.left_out[name] = "is constant"
        elif share > settings.max_missing_share and not essential:
            model.left_out[name] = f"is missing in {share:.0%} of the sample"
        else:
            reported[name] = values
    return reported


def _choose_formula(model: Model, sample: Floats) -> None:
    settings, usable = model.settings, model.usable
    if len(sample) < settings.min_statements:
        raise _NoRatingsError(
            f"too few statements: the sample has {len(sample)}, and {settings.min_statements} are needed"
        )
    for name in (*settings.required, settings.positive):
        if name in model.left_out:
            raise _NoRatingsError(f"{name} {model.left_out[name]}")
    if model.imputer is None or len(usable) < settings.min_indicators:
        causes = "; ".join(f"{name} {cause}" for name, cause in model.left_out.items())
        raise _NoRatingsError(f"fewer than {settings.min_indicators} indicators can be used: {causes}")

    means, deviations, correlation = model.imputer.moments(sample[:, model.columns(usable)])
    model.search, model.candidates = search(correlation, {usable.index(name) for name in settings.required}, settings)
    winner = best(model.candidates)
    if winner is None:
        raise _NoRatingsError(f"no subset can be used: {model.candidates[0].reason}")
    subset = list(winner.subset)
    if len(sample) <= len(subset):
        raise _NoRatingsError(f"too few statements: the sample has {len(sample)}, for {len(subset)} indicators")
    model.component = component = first_component(correlation[np.ix_(subset, subset)], len(sample))
    # This has the sign of the named indicator's loading, and is defined also where the formula does not hold it.
    alignment = correlation[usable.index(settings.positive), subset] @ component.loadings
    if abs(alignment) < settings.collinearity_tolerance:
        raise _NoRatingsError(f"{settings.positive} is unrelated to the first component, so cannot fix its sign")
    model.terms = [
        Term(usable[column], np.sign(alignment) * loading, own_kmo, means[column], deviations[column])
        for column, loading, own_kmo in zip(subset, component.loadings, component.indicator_kmo, strict=True)
    ]
    _find_sensible(model, correlation)


def _find_sensible(model: Model, correlation: Floats) -> None:
    """Of the subsets that the search tried, the one with the highest KMO whose signs all make economic sense."""
    usable = model.usable
    for candidate in ranked(model.candidates):
        subset = list(candidate.subset)
        eigenvalues, vectors = np.linalg.eigh(correlation[np.ix_(subset, subset)])
        loadings = vectors[:, -1] * np.sqrt(eigenvalues[-1])
        sign = np.sign(correlation[usable.index(model.settings.positive), subset] @ loadings)
        terms = [Term(usable[column], float(sign * one)) for column, one in zip(subset, loadings, strict=True)]
        if sign and not any(map(model.is_against_sense, terms)):
            model.sensible = candidate
            model.sensible_loadings = {term.indicator: float(np.clip(term.loading, -1, 1)) for term in terms}
            return


def _judge_formula(model: Model) -> None:
    settings = model.settings
    kmo = round(model.component.kmo, 10) if model.component else 0
    model.status = "pass" if kmo >= settings.kmo_pass else "warning" if kmo >= settings.kmo_minimum else "fail"
    if model.status == "fail":
        raise _NoRatingsError(f"KMO is {kmo:.3f}, below the minimum of {settings.kmo_minimum:g}")
    if model.status == "warning":
        model.warnings.append(f"KMO is {kmo:.3f}, below {settings.kmo_pass:g}")
    for name in model.chosen:
        if model.missing_shares[name] > settings.max_missing_share:
            model.warnings.append(f"{name} is filled by regression in {model.missing_shares[name]:.0%} of the sample")


def _anchor(model: Model, reported: dict[str, Floats], failures: Floats, category: str) -> None:
    settings = model.settings
    minimums = settings.minimums_of(category)
    for term in model.terms:
        term.low_value, term.low_source, term.high_value = legal_anchors(
            term.indicator, term.loading, reported, minimums, settings.anchor_quantile
        )
    if settings.low_anchor == "defaults":
        filled = model.fill(failures)
        filled = filled[~np.isnan(filled).any(axis=1)]
        for term, values in zip(model.terms, filled.T, strict=True):
            term.low_value, term.low_source = float(np.median(values)) if len(values) else np.nan, "defaults"
        if len(filled) < settings.min_defaults:
            raise _NoRatingsError(
                f"no scale: {len(filled)} sampled entities have defaulted, and {settings.min_defaults} are needed"
            )
    low, high = model.scores(np.array([(term.low_value, term.high_value) for term in model.terms]).T).tolist()
    model.anchor_scores = low, high


def _judge_scale(model: Model, sample: Floats) -> None:
    scale = Scale(model.settings, *model.anchor_scores)
    if fault := scale.fault():
        raise _NoRatingsError(fault)
    scores = model.scores(model.fill(sample))
    counts = np.bincount(scale.positions(scale.to_table(scores[~np.isnan(scores)])), minlength=2)
    if counts.max() > model.settings.max_grade_share * counts.sum():
        rating = model.settings.grades[counts.argmax() - 1].rating
        model.warnings.append(
            f"the scale hardly separates: {counts.max() / counts.sum():.0%} of the sample is {rating}"
        )
    model.scale = scale
