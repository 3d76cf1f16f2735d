"""Which ratios a model keeps. Paper: 3, first step."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
from scipy.special import log_ndtr

from pd_pipeline.core.arrays import Floats, Mask
from pd_pipeline.methods.edf.catalogue import Definition
from pd_pipeline.methods.edf.curves import Curve, fit_curve
from pd_pipeline.methods.edf.model import Trial
from pd_pipeline.methods.edf.probit import fit_probit, index_of
from pd_pipeline.methods.edf.sample import Sample
from pd_pipeline.methods.edf.settings import EdfSettings
from pd_pipeline.methods.edf.weights import fit_weights, weight_penalty

_FOLD_DEFAULTS = 10
# Of two near copies the first listed stays, so that refits do not flip between them, unless the other is this much
# stronger.
_CLEARLY_STRONGER = 1.25


def screen(
    sample: Sample, ratios: Sequence[Definition], years: int, settings: EdfSettings
) -> tuple[dict[Definition, Curve], dict[Definition, Trial]]:
    """Fit each ratio's curve, and keep those with enough defaults and a signal that are no near copy of another.

    At five years a ratio with a direction needs no signal: what brings firms down slowly may not have struck yet.
    """
    curves: dict[Definition, Curve] = {}
    transformed: dict[Definition, Floats] = {}
    trials: dict[Definition, Trial] = {}
    for ratio in ratios:
        values = sample.values[ratio.name]
        trial = Trial(ratio, sample.defaults(~np.isnan(values)))
        if trial.defaults < settings.min_ratio_defaults:
            trials[ratio] = replace(trial, reason=f"known for fewer than {settings.min_ratio_defaults} defaults")
            continue
        curve = fit_curve(values, sample, ratio.direction, settings.smoothing)
        if curve is None:
            trials[ratio] = replace(trial, reason="does not vary, or is known for no survivor")
            continue
        signal = max(curve.likelihood_ratio * sample.statement_worth, 0.0)
        trials[ratio] = trial = replace(trial, signal=signal)
        if signal < settings.min_signal and (years == 1 or ratio.direction == "any"):
            where = "" if ratio.direction == "any" else " in the stated direction"
            trials[ratio] = replace(trial, reason="shows no link to default" + where)
            continue
        transformed[ratio] = np.nan_to_num(curve.centred(values))
        twins = [
            other
            for other in curves
            if _correlation(transformed[ratio], transformed[other], sample.weight) > settings.max_correlation
        ]
        stronger = [twin for twin in twins if signal <= _CLEARLY_STRONGER * (trials[twin].signal or 0)]
        if stronger:
            trials[ratio] = replace(trial, reason=f"nearly a copy of {stronger[0].name}")
            continue
        for twin in twins:
            trials[twin] = replace(trials[twin], reason=f"nearly a copy of {ratio.name}")
            del curves[twin]
        curves[ratio] = curve
    return curves, trials


def _correlation(first: Floats, second: Floats, weight: Floats) -> float:
    """Of two transformed ratios, whose means are 0."""
    spread = np.sqrt((weight * first * first).sum() * (weight * second * second).sum())
    return float((weight * first * second).sum() / spread) if spread else 0.0


def eliminate(sample: Sample, trials: Mapping[Definition, Trial], settings: EdfSettings) -> dict[Definition, Trial]:
    """Drop, worst first, the ratios that do not help on held-out statements.

    One always stays: the strongest with a direction, or failing that the strongest of all.
    A ratio's gain is the held-out log-likelihood with it less that without, in standard errors clustered by firm.
    """
    trials = dict(trials)
    kept = [ratio for ratio, trial in trials.items() if not trial.reason]
    if len(kept) < 2:
        return trials
    strongest = max(kept, key=lambda ratio: (ratio.direction != "any", trials[ratio].signal or 0))
    held_out, splits = _splits(sample)
    folds = [_Fold(sample.take(train), sample.take(test), kept, settings) for train, test in splits]

    def merit(ratios: list[Definition]) -> Floats:
        return np.concatenate([fold.log_likelihoods(ratios) for fold in folds])

    whole = merit(kept)
    while len(kept) > 1:
        without = {ratio: merit([other for other in kept if other != ratio]) for ratio in kept if ratio != strongest}
        margins = {}
        for ratio, rest in without.items():
            change = whole - rest
            gain = float(change.sum() / np.sqrt((change * change).sum() + 1e-4))
            trials[ratio] = replace(trials[ratio], gain=gain)
            margins[ratio] = gain - (settings.min_gain if ratio.direction == "any" else settings.min_gain_directed)
        worst = min(margins, key=margins.__getitem__)
        if margins[worst] >= 0:
            break
        trials[worst] = replace(trials[worst], reason=f"does not help on {held_out}")
        kept.remove(worst)
        whole = without[worst]
    return trials


def _splits(sample: Sample) -> tuple[str, list[tuple[Mask, Mask]]]:
    """The years that hold the later half of the defaults; where dates cannot part them, each half of the firms."""
    firms, firm = np.unique(sample.firm, return_inverse=True)
    never = np.iinfo(np.int64).min
    last_day = np.full(len(firms), never)
    np.maximum.at(last_day, firm[sample.defaulted], sample.day[sample.defaulted])
    failed = last_day > never
    days, counts = np.unique(last_day[failed], return_counts=True)
    cut = days[np.argmin(np.abs(np.cumsum(counts) - counts - failed.sum() / 2))]
    later = sample.day >= cut
    # No default may teach and test at once.
    earlier = ~later & ~(sample.defaulted & (last_day[firm] >= cut))
    if all(sample.defaults(part) >= _FOLD_DEFAULTS and not sample.defaulted[part].all() for part in (earlier, later)):
        return "later years", [(earlier, later)]
    half = (np.where(failed, np.cumsum(failed), np.cumsum(~failed)) % 2 == 0)[firm]
    usable = not sample.defaulted[half].all() and not sample.defaulted[~half].all()
    return "other firms", [(half, ~half), (~half, half)] if usable else [(half | ~half, half | ~half)]


def _design(ratios: Sequence[Definition], transformed: Mapping[Definition, Floats], sample: Sample) -> Floats:
    return np.vstack([np.ones(len(sample.day)), *(transformed[ratio] for ratio in ratios)])


class _Fold:
    """Curves fitted on `train`, ready to try any set of ratios on `test`. A missing ratio adds nothing here."""

    def __init__(self, train: Sample, test: Sample, ratios: list[Definition], settings: EdfSettings) -> None:
        self.train, self.test, self.evenness, smoothing = train, test, settings.evenness, settings.smoothing
        self.firm = np.unique(test.firm, return_inverse=True)[1]
        fitted = {ratio: fit_curve(train.values[ratio.name], train, ratio.direction, smoothing) for ratio in ratios}
        curves = {ratio: curve for ratio, curve in fitted.items() if curve}
        self.in_train = {r: np.nan_to_num(curve.centred(train.values[r.name])) for r, curve in curves.items()}
        self.in_test = {r: np.nan_to_num(curve.centred(test.values[r.name])) for r, curve in curves.items()}
        self.start: dict[Definition | None, float] = {}
        self.line = np.array([0.0, 1.0])

    def log_likelihoods(self, ratios: list[Definition]) -> Floats:
        """Per held-out firm, after refitting the score's level and slope: the cycle moves those, not the ratios."""
        ratios = [ratio for ratio in ratios if ratio in self.in_train]
        names = [None, *ratios]
        start = np.array([self.start[name] for name in names]) if self.start else None
        penalty = weight_penalty(ratios, 1, self.evenness)
        weights = fit_weights(_design(ratios, self.in_train, self.train), self.train, penalty, start)
        self.start = self.start or dict(zip(names, weights, strict=True))
        test = self.test
        scores = index_of(weights, _design(ratios, self.in_test, test))
        design = np.vstack([np.ones(len(scores)), scores])
        lower, steady = np.array([-np.inf, 0]), np.diag([0, 0.1])
        self.line = fit_probit(design, test.defaulted, test.evidence, self.line, lower, steady, tolerance=0.05)
        index = index_of(self.line, design)
        return np.asarray(np.bincount(self.firm, test.evidence * log_ndtr(np.where(test.defaulted, index, -index))))
