"""The first principal component and the tests of a chosen subset, by scikit-learn and factor_analyzer."""

import warnings
from dataclasses import dataclass

import numpy as np
from factor_analyzer.factor_analyzer import calculate_bartlett_sphericity, calculate_kmo
from scipy.linalg import helmert
from sklearn.decomposition import PCA

from pd_pipeline.core.arrays import Floats


@dataclass(frozen=True)
class Component:
    """`loadings` are the first eigenvector × the root of its eigenvalue, with either sign."""

    loadings: Floats
    variance_shares: Floats
    kmo: float
    indicator_kmo: Floats
    bartlett_statistic: float
    bartlett_p_value: float


def _rows_with(correlation: Floats, rows: int) -> Floats:
    """Standardised rows that have exactly this correlation matrix.

    The libraries take rows, not a matrix, and the filled sample's own rows lack the residual variance of its gaps.
    """
    size = len(correlation)
    standardised = np.zeros((rows, size), order="F")
    standardised[: size + 1] = helmert(size + 1).T @ np.linalg.cholesky(correlation).T * np.sqrt(rows - 1)
    return standardised


def first_component(correlation: Floats, statements: int) -> Component:
    """The matrix must be positive definite, and come from more statements than it has indicators."""
    few = _rows_with(correlation, len(correlation) + 1)
    analysis = PCA(svd_solver="full").fit(few)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", message="The inverse of the variance-covariance matrix")
        with np.errstate(invalid="ignore"):
            indicator_kmo, kmo = calculate_kmo(few)
    statistic, p_value = calculate_bartlett_sphericity(_rows_with(correlation, statements))
    return Component(
        loadings=np.clip(analysis.components_[0] * np.sqrt(analysis.explained_variance_[0]), -1, 1),
        variance_shares=analysis.explained_variance_ratio_,
        kmo=float(kmo),
        indicator_kmo=indicator_kmo,
        bartlett_statistic=max(float(statistic), 0),
        bartlett_p_value=float(p_value),
    )
