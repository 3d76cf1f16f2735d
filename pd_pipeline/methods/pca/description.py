"""Fitted models as rows of the tables that describe them."""

from collections.abc import Iterator
from dataclasses import asdict

from pd_pipeline.core.steps import step
from pd_pipeline.methods.pca.samples import Fit, MonthFits
from pd_pipeline.methods.pca.settings import PUBLISHED_LOADINGS
from pd_pipeline.methods.pca.tables import (
    PCA_CANDIDATES,
    PCA_FORMULAS,
    PCA_INDICATORS,
    PCA_MODELS,
    PCA_SCALES,
    PCA_SENSIBLE_FORMULAS,
)

Rows = Iterator[dict[str, object]]

_PUBLISHED_KMO = 0.785
_PUBLISHED_VARIANCE = sum(loading**2 for loading in PUBLISHED_LOADINGS.values()) / len(PUBLISHED_LOADINGS)


def _quality(fit: Fit) -> dict[str, float]:
    if fit.model.settings.formula == "published":
        return {"kmo": _PUBLISHED_KMO, "explained_variance": _PUBLISHED_VARIANCE}
    component = fit.model.component
    return {"kmo": component.kmo, "explained_variance": component.variance_shares[0]} if component else {}


@step(PCA_MODELS)
def pca_models(month_fits: MonthFits) -> Rows:
    """One row per month and category."""
    for key, fit, previous in month_fits.published():
        model, settings = fit.model, fit.model.settings
        row: dict[str, object] = {
            "formula": settings.formula,
            "scoring": settings.scoring,
            "status": model.status,
            "reason": model.reason,
            "warning": "; ".join(model.warnings) or None,
            "statements": model.statements,
            "first_statement_date": fit.first_statement_date,
            "last_statement_date": fit.last_statement_date,
            "search": model.search,
            "low_score": model.anchor_scores[0],
            "high_score": model.anchor_scores[1],
            **_quality(fit),
        }
        if component := model.component:
            row["stressed_kmo"] = stressed = settings.stress_factor * component.kmo
            row["passes_stress_test"] = round(stressed, 10) >= settings.kmo_minimum
            row["bartlett_statistic"] = component.bartlett_statistic
            row["bartlett_p_value"] = component.bartlett_p_value
            row["second_explained_variance"] = component.variance_shares[1]
        if previous:
            row["previous_month"] = fit.previous_month
            row["previous_indicators"] = ", ".join(previous.model.chosen) or None
            row["previous_kmo"] = _quality(previous).get("kmo")
        yield key | row


@step(PCA_FORMULAS)
def pca_formulas(month_fits: MonthFits) -> Rows:
    """One row per month, category and chosen indicator."""
    for key, fit, previous in month_fits.published():
        earlier = {term.indicator: term.loading for term in previous.model.terms} if previous else {}
        for term in fit.model.terms:
            yield key | {
                **asdict(term),
                **_quality(fit),
                "expected_sign": fit.model.settings.expected_sign(term.indicator),
                "is_against_sense": fit.model.is_against_sense(term),
                "previous_loading": earlier.get(term.indicator),
            }


@step(PCA_SENSIBLE_FORMULAS)
def pca_sensible_formulas(month_fits: MonthFits) -> Rows:
    """One row per month, category and indicator of the best formula whose signs make sense."""
    for key, fit, _ in month_fits.published():
        if found := fit.model.sensible:
            quality = {"kmo": found.kmo, "explained_variance": found.explained_variance}
            is_chosen = list(fit.model.sensible_loadings) == fit.model.chosen
            for name, loading in fit.model.sensible_loadings.items():
                yield key | {"indicator": name, "loading": loading, "is_chosen": is_chosen, **quality}


@step(PCA_INDICATORS)
def pca_indicators(month_fits: MonthFits) -> Rows:
    """One row per month, category and indicator that was considered."""
    for key, fit, _ in month_fits.published():
        for name, share in fit.model.missing_shares.items():
            chosen = name in fit.model.chosen
            reason = f"{name} {fit.model.left_out[name]}" if name in fit.model.left_out and not chosen else None
            yield key | {"indicator": name, "missing_share": share, "is_chosen": chosen, "reason": reason}


@step(PCA_CANDIDATES)
def pca_candidates(month_fits: MonthFits) -> Rows:
    """One row per month, category and set of indicators that the search has tried."""
    for key, fit, _ in month_fits.published():
        usable, chosen = fit.model.usable, fit.model.chosen
        for candidate in fit.model.candidates:
            names = [usable[column] for column in candidate.subset]
            yield key | {
                "indicators": ", ".join(names),
                "indicator_count": len(names),
                "kmo": candidate.kmo,
                "explained_variance": candidate.explained_variance,
                "is_chosen": names == chosen,
                "reason": candidate.reason,
                **(_quality(fit) if names == chosen else {}),
            }


@step(PCA_SCALES)
def pca_scales(month_fits: MonthFits) -> Rows:
    """One row per month, category and rating."""
    for key, fit, _ in month_fits.published():
        if scale := fit.model.scale:
            for position, grade in enumerate(scale.settings.grades, start=1):
                yield key | {
                    "rating": grade.rating,
                    "position": position,
                    "lower_score": None if grade.lower_score is None else scale.from_table(grade.lower_score),
                    "lower_scale_score": grade.lower_score,
                    "includes_lower": grade.includes_lower,
                    "risk_weight": grade.risk_weight,
                    "pd": min(grade.risk_weight, 1),
                }
