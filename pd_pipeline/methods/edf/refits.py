"""Which model each month has: the updated prior, the user's own model of the last refit, or a blend of the two."""

from dataclasses import dataclass, replace
from datetime import date
from functools import cache, cached_property

import numpy as np
import pandas as pd

from pd_pipeline.core.errors import InputError
from pd_pipeline.core.fingerprint import fingerprint
from pd_pipeline.core.months import add_months, label, month_end
from pd_pipeline.methods.edf.cycle import fit_gamma
from pd_pipeline.methods.edf.estimation import fit_horizon
from pd_pipeline.methods.edf.history import BankHistory
from pd_pipeline.methods.edf.model import Horizon, Probit, Trial
from pd_pipeline.methods.edf.posterior import Update, blend, carried, update
from pd_pipeline.methods.edf.prior import adapted, likeness, load_bundle, placed, unexplained
from pd_pipeline.methods.edf.ratios import definitions
from pd_pipeline.methods.edf.sample import Sample, thin
from pd_pipeline.methods.edf.settings import EdfSettings

HORIZONS = (1, 5)


@dataclass(frozen=True)
class HorizonModel:
    """A month's model for one horizon. `own_share` is the weight of the own model against the updated prior."""

    horizon: Horizon
    own_share: float
    gamma: float
    gamma_fitted: bool = False
    learnt: Update | None = None
    fallback: str | None = None


@dataclass(frozen=True)
class MonthModel:
    """`month` is that of the latest refit or update; `fitted_as_of` is None without a model of the user's own."""

    month: date
    fitted_as_of: date | None
    parts: tuple[HorizonModel, ...]

    @cached_property
    def model_id(self) -> str | None:
        if not self.parts[0].horizon.probit:
            return None
        digest = fingerprint(*(part.horizon.probit and part.horizon.probit.signature for part in self.parts))
        return f"{'fitted' if self.fitted_as_of else 'bundled'}-{label(self.month)}-{digest[:8]}"


class Refits:
    """The models of a project. `believed_from` is the day from which a lack of defaults can be believed."""

    def __init__(self, history: BankHistory, ratios: pd.DataFrame, believed_from: date, settings: EdfSettings) -> None:
        self.history, self.ratios, self.believed_from, self.settings = history, ratios, believed_from, settings
        self.bundled = definitions(ratios, "bundled")
        self.bundle = load_bundle(self.bundled) if self.bundled else {}
        self._own, self._due, self._training = cache(self._fit_own), cache(self._share_due), cache(self._sample)
        self._own_model, self.latest = cache(self._without_prior), cache(self._latest)

    def in_force(self, month: date) -> MonthModel:
        """The pinned model from its month on; else the month's own."""
        pinned, since = self.settings.pinned_model, self.settings.pinned_month
        if not since or month < since:
            return self.latest(month)
        model = self.latest(since)
        if not model.model_id or pinned not in (label(since), model.model_id):
            found = f"the model {model.model_id}" if model.model_id else "no model"
            raise InputError(
                f"pd.toml, edf.pinned_model = {pinned!r}: the data and settings now give {found} for {label(since)}. "
                "Restore them, or approve another model and pin that. A month alone accepts whichever model it gives."
            )
        return model

    def _latest(self, month: date) -> MonthModel:
        passed = (month.year * 12 + month.month) % self.settings.refit_months
        refit = add_months(month, -passed)
        own = self._own_model(refit)
        if not self.bundled:
            return own
        # The own model's share moves a little each month, from what the refit before allowed to what this one does.
        ends = [(self._due(add_months(refit, -self.settings.refit_months), y), self._due(refit, y)) for y in HORIZONS]
        shares = [float(np.interp(passed, [0, self.settings.refit_months], pair)) for pair in ends]
        if all(share == 1 and part.horizon.probit for share, part in zip(shares, own.parts, strict=True)):
            return own
        priors = self._updated_priors(month_end(month))
        if not priors:
            return own
        parts = tuple(self._mixed(part, priors, share, refit) for part, share in zip(own.parts, shares, strict=True))
        return MonthModel(month, own.fitted_as_of if parts[0].own_share else None, parts)

    def _share_due(self, refit: date, years: int) -> float:
        defaults = self.history.sample([], years, month_end(refit)).defaults()
        return float(np.clip((defaults - self.settings.min_defaults) / self.settings.handover_defaults, 0, 1))

    def _fit_own(self, refit: date, years: int) -> Horizon:
        ratios = definitions(self.ratios, f"{years}y")
        one_year = self._own(refit, 1).probit if years > 1 else None
        sample = self.history.sample(ratios, years, month_end(refit))
        horizon = fit_horizon(sample, ratios, years, self.settings, one_year.ratios if one_year else ())
        rate = self.settings.long_run_rate(years)
        return replace(horizon, probit=horizon.probit.anchored(rate)) if horizon.probit and rate else horizon

    def _without_prior(self, refit: date) -> MonthModel:
        parts = []
        for years in HORIZONS:
            horizon, usual = self._own(refit, years), self.settings.gamma_of(years)
            gamma = fit_gamma(self.history, horizon, month_end(refit), self.settings)
            parts.append(HorizonModel(horizon, 1.0, usual if gamma is None else gamma, gamma is not None))
        return MonthModel(refit, month_end(refit), tuple(parts))

    def _sample(self, refit: date, years: int) -> Sample:
        ratios = definitions(self.ratios)
        return thin(self.history.sample(ratios, years, month_end(refit)), ratios)

    def _updated_priors(self, day: date) -> dict[int, Update]:
        """By horizon, as far as the banks have any of its ratios."""
        settings = self.settings
        peers, home_share = self.history.peers(self.bundled, day)
        bundled = {years: h.probit for years, h in self.bundle.items() if h.probit}
        like = likeness(bundled[1], peers, home_share)
        priors = {years: adapted(bundled[years], peers, like, settings.long_run_rate(years)) for years in HORIZONS}
        if not (first := priors[1]):
            return {}
        years = self.history.evidence(first.ratios, day, settings.half_life_years, self.believed_from, first.mean_edf)
        updates = {1: update(first, list(years), like)}
        if priors[5]:
            updates[5] = replace(updates[1], probit=carried(priors[5], updates[1]))

        def finished(years: int, probit: Probit) -> Probit:
            uncertainty = probit.uncertainty.copy()
            uncertainty[0, 0] += unexplained(bundled[years], probit)
            return replace(placed(probit, peers, like), uncertainty=uncertainty, minimum_edf=settings.minimum_edf)

        return {years: replace(one, probit=finished(years, one.probit)) for years, one in updates.items()}

    def _mixed(self, own: HorizonModel, priors: dict[int, Update], share: float, refit: date) -> HorizonModel:
        mine, years = own.horizon, own.horizon.years
        if years not in priors or (mine.probit and share == 1):
            return own
        learnt, usual = priors[years], self.settings.gamma_of(years)
        seen = f"{mine.training.defaults} defaults by {month_end(refit)}"
        if mine.probit and share:
            horizon = replace(mine, probit=blend(learnt.probit, mine.probit, share, self._training(refit, years)))
        else:
            share, bundled = 0.0, self.bundle[years]
            trials = (replace(trial, reason=trial.reason or "no bank reports it") for trial in bundled.trials)
            horizon = replace(bundled, trials=tuple(trials), probit=learnt.probit)
        fallback = f"{mine.reason or 'a model of your own is taking over step by step'} ({seen})"
        gamma = share * own.gamma + (1 - share) * usual
        return HorizonModel(_with_trials(horizon), share, gamma, own.gamma_fitted and share > 0, learnt, fallback)


def _with_trials(horizon: Horizon) -> Horizon:
    """With a trial, and no reason for leaving it out, for each ratio that it uses."""
    trials = {trial.ratio.name: trial for trial in horizon.trials}
    for ratio in horizon.probit.ratios if horizon.probit else ():
        trials[ratio.name] = replace(trials.get(ratio.name, Trial(ratio, 0)), reason=None)
    return replace(horizon, trials=tuple(trials.values()))
