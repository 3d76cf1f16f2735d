"""Which model each month has: the updated prior, the user's own model of the last refit, or a blend of the two."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from pd_pipeline.core.errors import InputError
from pd_pipeline.core.fingerprint import fingerprint
from pd_pipeline.core.months import add_months, label, month_end
from pd_pipeline.methods.edf.catalogue import Definition
from pd_pipeline.methods.edf.cycle import fit_gamma
from pd_pipeline.methods.edf.estimation import fit_horizon
from pd_pipeline.methods.edf.handover import blend, expected_share, levelled, tried_share
from pd_pipeline.methods.edf.history import FirmHistory
from pd_pipeline.methods.edf.kinds import BANK
from pd_pipeline.methods.edf.model import Horizon, Probit, Trial
from pd_pipeline.methods.edf.posterior import Update, carried, update
from pd_pipeline.methods.edf.prior import adapted, believed_slope, likeness, load_bundle, placed, unexplained
from pd_pipeline.methods.edf.ratios import definitions
from pd_pipeline.methods.edf.sample import Sample, thin
from pd_pipeline.methods.edf.settings import EdfSettings

HORIZONS = (1, 5)
PRIOR_SHARES = ("prior_share", "level_prior_share", "slope_prior_share", "weights_prior_share")


class OwnShares(NamedTuple):
    """The own model's share against the prior: in the `ranking` of firms, and in their `level` and slope."""

    ranking: float
    level: float


@dataclass(frozen=True)
class HorizonModel:
    """A month's model for one horizon. `own_share` is the weight of the own model against the updated prior.

    `of_prior` has the columns of `edf_models` that say what part the prior has, and how well it has done.
    """

    horizon: Horizon
    own_share: float
    gamma: float
    gamma_fitted: bool = False
    fallback: str | None = None
    of_prior: Mapping[str, object] = field(default_factory=lambda: dict.fromkeys(PRIOR_SHARES, 0.0))


@dataclass(frozen=True)
class MonthModel:
    """`month` is that of the latest refit or update; `fitted_as_of` is None without a model of the user's own."""

    month: date
    fitted_as_of: date | None
    parts: tuple[HorizonModel, ...]
    stored_id: str | None = None

    @cached_property
    def model_id(self) -> str | None:
        if self.stored_id or not self.parts[0].horizon.probit:
            return self.stored_id
        digest = fingerprint(*(part.horizon.probit and part.horizon.probit.signature for part in self.parts))
        return f"{'fitted' if self.fitted_as_of else 'bundled'}-{label(self.month)}-{digest[:8]}"


class Refits:
    """The models of one kind of firm.

    `believed_from` is the day from which a lack of defaults can be believed. `approved` is the pinned model, if it
    was stored.
    """

    def __init__(
        self,
        history: FirmHistory,
        candidates: pd.DataFrame,
        believed_from: date,
        settings: EdfSettings,
        approved: MonthModel | None = None,
    ) -> None:
        self.history, self.believed_from, self.settings, self.approved = history, believed_from, settings, approved
        self.kind = kind = history.kind
        shared = definitions(candidates, kind, "shared") if settings.ratios else []
        self.tried = {years: shared or definitions(candidates, kind, f"{years}y") for years in HORIZONS}
        self.bundled = definitions(candidates, kind, "bundled")
        self.ratios = list(dict.fromkeys([*self.tried[1], *self.tried[5], *self.bundled]))
        self.bundle = load_bundle(kind, self.bundled) if self.bundled else {}
        self._own, self._due, self._training = cache(self._fit_own), cache(self._share_due), cache(self._sample)
        self._tried = cache(self._trial)
        self._own_model, self.latest = cache(self._without_prior), cache(self._latest)

    def in_force(self, month: date) -> MonthModel:
        """The pinned model from its month on; else the month's own."""
        pinned, since = self.settings.pinned_model, self.settings.pinned_month
        if not since or month < since:
            return self.latest(month)
        model = self.approved or self.latest(since)
        if not model.model_id or pinned not in (label(since), model.model_id):
            key = "edf.companies" if self.kind is not BANK and self.settings.companies.pinned_model else "edf"
            found = f"the model {model.model_id}" if model.model_id else "no model"
            raise InputError(
                f"pd.toml, {key}.pinned_model = {pinned!r}: no such model of {self.kind.plural} is stored, and the "
                f"data and settings now give {found} for {label(since)}. Restore them, or approve another model and "
                "pin that. A month alone accepts whichever model it gives."
            )
        return model

    def _latest(self, month: date) -> MonthModel:
        passed = (month.year * 12 + month.month) % self.settings.refit_months
        refit = add_months(month, -passed)
        own = self._own_model(refit)
        if not self.bundled:
            return own
        shares = [self._shares(refit, passed, years) for years in HORIZONS]
        if all(share.level == 1 for share in shares):
            return own
        peers, home_share = self.history.peers(self.ratios, month_end(month))
        like = likeness(self._bundled(1), peers, home_share)
        if not (priors := self._updated_priors(month_end(month), peers, like)):
            return own
        both = zip(own.parts, shares, strict=True)
        parts = tuple(self._mixed(part, priors, share, refit, peers, like) for part, share in both)
        return MonthModel(month, own.fitted_as_of if parts[0].own_share else None, parts)

    def _bundled(self, years: int) -> Probit:
        probit = self.bundle[years].probit
        assert probit, "A prior has a model for each horizon."
        return probit

    def _shares(self, refit: date, passed: int, years: int) -> OwnShares:
        """The share of the level moves month by month, from what the refit before allowed to what this one does."""
        if not self._own(refit, years).probit:
            return OwnShares(0.0, 0.0)
        months = self.settings.refit_months
        ends = [self._due(add_months(refit, -months), years), self._due(refit, years)]
        by_count = float(np.interp(passed, [0, months], ends))
        tried = self._tried(refit) if years == 1 else None
        return OwnShares(by_count, by_count) if tried is None else OwnShares(tried, min(tried, by_count))

    def _share_due(self, refit: date, years: int) -> float:
        return min(expected_share(self.history.sample([], years, month_end(refit)).defaults(), self.settings), 1.0)

    def _trial(self, refit: date) -> float | None:
        """The own model's share of the ranking. None where the prior has seen the firms that would try it."""
        own = self._own(refit, 1)
        peers, home_share = self.history.peers(self.bundled, month_end(refit))
        if home_share > 0.5 and str(own.training.first_date) < self.kind.stored_prior()["fitted_as_of"]:
            return None
        like = likeness(self._bundled(1), peers, home_share)
        if not own.probit or not (prior := adapted(self.kind, self._bundled(1), peers, like, None)):
            return None
        sample = self._training(refit, 1)
        return tried_share(placed(prior, sample, like), own.probit, sample, self.settings)

    def _fit_own(self, refit: date, years: int) -> Horizon:
        one_year = self._own(refit, 1).probit if years > 1 else None
        sample = self.history.sample(self.tried[years], years, month_end(refit))
        proven = one_year.ratios if one_year else ()
        horizon = fit_horizon(sample, self.tried[years], years, self.settings, proven, self.kind.joint_shapes)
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
        return thin(self.history.sample(self.ratios, years, month_end(refit)), self.ratios)

    def _further_ratios(self) -> list[Definition]:
        """The ratios to try that the prior lacks. The banks' prior had all the default ones, and left some out."""
        known = {ratio.name for ratio in self._bundled(1).ratios}
        tried = self.tried[1] if self.settings.ratios or self.kind is not BANK else []
        return [ratio for ratio in tried if ratio.name not in known]

    def _updated_priors(self, day: date, peers: Sample, like: float) -> dict[int, Update]:
        """By horizon, as far as the firms have any of its ratios."""
        settings, further = self.settings, self._further_ratios()
        priors = {y: adapted(self.kind, self._bundled(y), peers, like, settings.long_run_rate(y)) for y in HORIZONS}
        if not (first := priors[1]):
            return {}
        ratios = [*first.ratios, *further]
        years = self.history.evidence(ratios, day, settings.half_life_years, self.believed_from, first.mean_edf)
        updates = {1: update(first, list(years), like, further)}
        if priors[5]:
            updates[5] = replace(updates[1], probit=carried(priors[5], updates[1]), test=None)

        def finished(years: int, probit: Probit) -> Probit:
            uncertainty = probit.uncertainty.copy()
            uncertainty[0, 0] += unexplained(self._bundled(years), probit)
            return replace(placed(probit, peers, like), uncertainty=uncertainty, minimum_edf=settings.minimum_edf)

        return {years: replace(one, probit=finished(years, one.probit)) for years, one in updates.items()}

    def _mixed(
        self, own: HorizonModel, priors: dict[int, Update], shares: OwnShares, refit: date, peers: Sample, like: float
    ) -> HorizonModel:
        mine, years = own.horizon, own.horizon.years
        share, level_share = shares
        if years not in priors or level_share == 1:
            return own
        learnt, usual = priors[years], self.settings.gamma_of(years)
        if mine.probit and share:
            mixed = blend(learnt.probit, mine.probit, share, self._training(refit, years))
            if level_share < share:
                mixed = levelled(mixed, learnt.probit, mine.probit, level_share, peers)
            horizon = replace(mine, probit=mixed)
        else:
            bundled = self.bundle[years]
            unreported = f"no {self.kind.name} reports it"
            trials = (replace(trial, reason=trial.reason or unreported) for trial in bundled.trials)
            horizon = replace(bundled, trials=tuple(trials), probit=learnt.probit)
        cause = mine.reason or "a model of your own is taking over step by step"
        fallback = f"{cause} ({mine.training.defaults} defaults by {month_end(refit)})"
        of_prior = {
            "level_prior_share": (1 - level_share) * learnt.level_prior_share,
            "slope_prior_share": (1 - level_share) * learnt.slope_prior_share,
            "weights_prior_share": (1 - share) * learnt.weights_prior_share,
        }
        of_prior["prior_share"] = sum(of_prior.values()) / 3
        facts: dict[str, object] = {**of_prior, "prior_likeness": like, "prior_slope": believed_slope(self.kind, like)}
        if test := learnt.test:
            facts |= {f"prior_{name}": value for name, value in vars(test).items()} | {"prior_warning": test.warning}
        gamma = level_share * own.gamma + (1 - level_share) * usual
        return HorizonModel(_with_trials(horizon), share, gamma, own.gamma_fitted and level_share > 0, fallback, facts)


def _with_trials(horizon: Horizon) -> Horizon:
    """With a trial, and no reason for leaving it out, for each ratio that it uses."""
    trials = {trial.ratio.name: trial for trial in horizon.trials}
    for ratio in horizon.probit.ratios if horizon.probit else ():
        trials[ratio.name] = replace(trials.get(ratio.name, Trial(ratio, 0)), reason=None)
    return replace(horizon, trials=tuple(trials.values()))
