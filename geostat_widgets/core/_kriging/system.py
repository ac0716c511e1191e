"""The kriging solver: one Cholesky factorisation that serves every target."""

from collections.abc import Sequence
from functools import cached_property
from itertools import pairwise

import numpy as np
from scipy.linalg import cholesky, lapack, solve_triangular

from .._arrays import BoolArray, FloatArray, IntArray
from .._blas import blas_threads_for
from .._messages import DataError
from .._work import checkpoint, spans


class KrigingSystem:
    """Best linear unbiased prediction from ``n`` observations of any kind.

    ``covariance`` is (n, n), ``trend`` (n, p) with p = 0 for a known mean of zero, and ``values``
    (n,) or (n, r). For ``m`` targets, ``cross`` is (m, n) and ``target_trend`` (m, p).
    Raises `numpy.linalg.LinAlgError` if the covariance is not positive definite.
    """

    def __init__(self, covariance: FloatArray, trend: FloatArray, values: FloatArray) -> None:
        with blas_threads_for("solving", len(covariance)):
            self._factorise(covariance, trend, values)

    def _factorise(self, covariance: FloatArray, trend: FloatArray, values: FloatArray) -> None:
        self._norm = float(np.abs(covariance).sum(axis=0).max())
        self._lower = cholesky(covariance, lower=True, check_finite=False)
        # The orthonormal basis of the whitened trend keeps nearly collinear drifts accurate.
        basis, triangle = np.linalg.qr(self._solve(trend))
        diagonal = np.abs(np.diag(triangle))
        if len(diagonal) < trend.shape[1] or (diagonal <= 1e-10 * diagonal.max(initial=0)).any():
            raise DataError(
                "The trend's columns are collinear, or there are too few observations for them. "
                "Remove a column or choose a simpler trend."
            )
        self._trend_log_determinant = 2 * float(np.log(diagonal).sum())
        self._to_basis = np.linalg.inv(triangle)
        whitened = self._solve(values)
        along_basis = basis.T @ whitened
        residual = whitened - basis @ along_basis
        self.coefficients: FloatArray = self._to_basis @ along_basis
        """The trend's generalised least squares estimate."""
        self.misfit = float(np.sum(residual**2))
        """The residuals' squared Mahalanobis length."""
        self.dual = self._solve(residual, transposed=True)
        """What each covariance with an observation adds to a prediction."""
        self._dual_basis = self._solve(basis, transposed=True)

    def _solve(self, right: FloatArray, transposed: bool = False) -> FloatArray:
        if right.size == 0:
            return right
        with blas_threads_for("solving", len(self._lower)):
            return solve_triangular(
                self._lower, right, lower=True, trans=int(transposed), check_finite=False
            )

    @cached_property
    def whitener(self) -> FloatArray:
        """The inverse of the covariance's lower Cholesky factor."""
        with blas_threads_for("solving", len(self._lower)):
            return np.ascontiguousarray(lapack.dtrtri(self._lower, lower=1)[0])

    @property
    def condition(self) -> float:
        """An estimate of the covariance's condition number."""
        return 1 / max(float(lapack.dpocon(self._lower, self._norm, uplo="L")[0]), 1e-300)

    @property
    def restricted_log_determinant(self) -> float:
        """log |C| + log |Fᵀ C⁻¹ F|: with `misfit`, all that REML needs."""
        return 2 * float(np.log(np.diag(self._lower)).sum()) + self._trend_log_determinant

    def mean(self, cross: FloatArray, target_trend: FloatArray) -> FloatArray:
        """Predict, at O(n) per target."""
        if self.dual.ndim == 1:
            # BLAS would start its own threads, and fight the chunks' threads for the cores.
            return np.einsum("mn,n->m", cross, self.dual) + np.einsum(
                "mp,p->m", target_trend, self.coefficients
            )
        return cross @ self.dual + target_trend @ self.coefficients

    def variance(
        self,
        cross: FloatArray,
        target_trend: FloatArray,
        prior: float | FloatArray,
        explained: FloatArray | None = None,
    ) -> FloatArray:
        """Give the error variance of targets whose own variance is ``prior``.

        ``explained`` is |whitener @ cross|² for each, if the caller has a faster way to it.
        """
        if explained is None:
            explained, n = np.zeros(len(cross)), cross.shape[1]
            # Bands of the triangular factor skip most of its zeros.
            for start, stop in pairwise(np.linspace(0, n, 2 + min(n // 200, 7), dtype=int)):
                whitened = cross[:, :stop] @ self.whitener[start:stop, :stop].T
                explained += np.einsum("mn,mn->m", whitened, whitened)
        gap = self._trend_gap(cross, target_trend)
        return np.maximum(prior + np.einsum("mp,mp->m", gap, gap) - explained, 0.0)

    def weights(self, cross: FloatArray, target_trend: FloatArray) -> FloatArray:
        """Give the (m, n) weight of each observation in each target."""
        simple = self._solve(self._solve(cross.T), transposed=True).T
        return simple + self._trend_gap(cross, target_trend) @ self._dual_basis.T

    def trend_variance(self, target_trend: FloatArray) -> FloatArray:
        """Give the variance of the estimated trend at each target."""
        spread = np.einsum("mp,pq->mq", target_trend, self._to_basis)
        return np.einsum("mq,mq->m", spread, spread)

    def _trend_gap(self, cross: FloatArray, target_trend: FloatArray) -> FloatArray:
        return target_trend @ self._to_basis - cross @ self._dual_basis

    def error_factors(
        self, cross: FloatArray, target_trend: FloatArray
    ) -> tuple[FloatArray, FloatArray]:
        """Give E and G, with which the errors of targets have the covariance K - E Eᵀ + G Gᵀ.

        K is the targets' own covariance.
        """
        return self._solve(cross.T).T, self._trend_gap(cross, target_trend)

    def leave_one_out(self) -> tuple[FloatArray, FloatArray]:
        """Give each observation's residual and its variance when predicted from the others."""
        simple = np.einsum("ij,ij->j", self.whitener, self.whitener)
        precision = simple - np.einsum("ip,ip->i", self._dual_basis, self._dual_basis)
        if (precision <= 1e-12 * simple).any():
            raise DataError(
                "The trend rests on a single sample, which therefore cannot be left out. "
                "Choose a simpler trend or add samples."
            )
        return self.dual / precision, 1 / precision

    def leave_out_with(self, rows: IntArray, others: BoolArray) -> tuple[FloatArray, FloatArray]:
        """Like `leave_one_out` for some rows, each without the group that ``others`` marks."""
        residual, variance = (result[rows] for result in self.leave_one_out())
        sizes = others.sum(axis=1)
        if sizes.max(initial=1) == 1:
            return residual, variance
        with blas_threads_for("solving", len(self._lower)):
            precision = self.whitener.T @ self.whitener - self._dual_basis @ self._dual_basis.T
            # A trend that rests on one group then gives it a vast variance, and no failure.
            precision[np.diag_indices_from(precision)] *= 1 + 1e-12
            for size in np.unique(sizes[sizes > 1]):
                alike = np.flatnonzero(sizes == size)
                for at in (alike[part] for part in spans(len(alike), 1_000_000 // size**2)):
                    checkpoint()
                    group = np.nonzero(others[at])[1].reshape(-1, size)
                    own, block = group == rows[at, None], (group[..., None], group[:, None])
                    column = np.linalg.solve(precision[block], 1.0 * own[..., None])[..., 0]
                    residual[at] = np.einsum("gk,gk->g", column, self.dual[group])
                    variance[at] = column[own]
        return residual, variance

    def leave_out(self, groups: Sequence[IntArray]) -> list[tuple[FloatArray, FloatArray]]:
        """Give the residuals and variances of each group when predicted without it."""
        results: list[tuple[FloatArray, FloatArray]] = []
        for group in groups:
            columns, basis = self.whitener[:, group], self._dual_basis[group]
            covariance = np.linalg.inv(columns.T @ columns - basis @ basis.T).astype(np.float64)
            results.append((covariance @ self.dual[group], np.diag(covariance)))
        return results
