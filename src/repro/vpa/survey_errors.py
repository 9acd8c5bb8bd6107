"""Survey errors that could have left a fit's residuals, for the bootstrap and the change scan.

An error is the sum of a year effect, which all the ages of a survey share, and a part of its own. Each is a
first-order autoregression. Within a year the errors are normal, with the variances and correlations that
the residuals have among ages and surveys.

Residuals are smaller and less persistent than errors, because the fit absorbs some of every error, and a
short series says little about either. So each draw is given its own autocorrelations and scales: those at
which it leaves residuals like the real ones once it has been fitted. This removes the bias of the estimates
and carries their uncertainty into the draws. It follows the conditional Monte Carlo of Lindqvist and
Taraldsen (2005).
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy import sparse

from repro.common.errors import InputError
from repro.vpa.equations import COMPLEX_STEP
from repro.vpa.estimates import Fit
from repro.vpa.objective import LARGEST_ARRAY, stepped_along_each_parameter

HIGHEST_PERSISTENCE = 0.9  # that a user may ask for
HIGHEST_ESTIMATE = 0.8  # beyond this, a drift in catchability would pass for noise
MATCHING_STEPS = 6
NO_EFFECT = 1e-4  # a root mean square slope of the residuals below this is round-off


class Draws(NamedTuple):
    errors: np.ndarray  # [observation, draw], each times the root of its weight
    correlations: np.ndarray  # [part, draw]: the lag-1 autocorrelation of the year effects and of the rest


def persistence_limits(persistence: float | None, highest: float = HIGHEST_ESTIMATE) -> tuple[float, float]:
    """The range of autocorrelations to draw from: the one that is given, or else all up to `highest`."""
    if persistence is None:
        return 0.0, highest
    if not 0 <= persistence <= HIGHEST_PERSISTENCE:
        raise InputError(
            f"persistence is an autocorrelation from 0 to {HIGHEST_PERSISTENCE}, not {persistence}. "
            "Leave it out to have it estimated."
        )
    return persistence, persistence


class SurveyErrors:
    """The layout of a fit's survey values. Errors and residuals are [observation, draw], and weighted."""

    def __init__(self, fit: Fit) -> None:
        design, weight = fit._problem.design, fit._state.weight[:, 0]
        self.root_weight, self._absorbed = np.sqrt(weight)[:, None], _axes_absorbed(fit)
        self._used = used = np.flatnonzero(weight > 0)
        survey, age, year = design.survey[used], design.age[used], design.year[used]
        self._year = year - year.min()
        self._years = self._year.max() + 1

        # A "cruise" is one survey in one year, and a "series" is one survey at one age.
        cruises, self._cruise = np.unique(survey * self._years + self._year, return_inverse=True)
        cruise_survey, cruise_year = np.divmod(cruises, self._years)
        series = np.unique(survey * (age.max() + 1) + age, return_inverse=True)[1]
        self._cruise_size = np.bincount(self._cruise)[:, None]
        # A year effect multiplies every age alike, so it enters a weighted residual by its weight.
        mean_weight = np.bincount(self._cruise, weight[used]) / self._cruise_size[:, 0]
        self._loading = np.sqrt(weight[used] / mean_weight[self._cruise])
        self._by_cruise = sparse.csr_array((self._loading, (self._cruise, np.arange(len(used)))))
        self._successive = _successive(cruise_survey), _successive(series)

        # A table of years by columns holds each survey's year effects, and then each series' own errors.
        self._surveys = survey.max() + 1
        self._columns = survey, self._surveys + series
        self._cruise_cells = cruise_year, cruise_survey

    def fitted_away(self, errors: np.ndarray, changes: np.ndarray | None = None) -> np.ndarray:
        """The residuals that small `errors` leave once the survivors and catchabilities have been fitted.

        With `changes`, which `unit_effects` gives, the one that suits each draw best is fitted as well.
        """
        residuals = errors - self._absorbed @ (self._absorbed.T @ errors)
        if changes is None:
            return residuals
        scores = changes.T @ errors
        best = np.abs(scores).argmax(axis=0)
        return residuals - changes[:, best] * scores[best, np.arange(len(best))]

    def unit_effects(self, changes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """What the fit cannot mimic of each column of `changes`, scaled to unit length; and those lengths."""
        effects = self.fitted_away(changes)
        lengths = np.linalg.norm(effects, axis=0)
        lengths[lengths < NO_EFFECT * np.linalg.norm(self.root_weight)] = 0
        return _ratio(effects, lengths), lengths

    def draws(
        self,
        residuals: np.ndarray,
        count: int,
        rng: np.random.Generator,
        limits: tuple[float, float],
        changes: np.ndarray | None = None,
    ) -> Iterator[Draws]:
        """`count` sets of errors, a batch at a time, from which `fitted_away` leaves residuals like these.

        Their autocorrelations are kept within `limits`.
        """
        factor, target = self._covariance_factor(residuals), self._moments(residuals[:, None])
        at_once = max(1, 4 * LARGEST_ARRAY // (self._years * factor.shape[1]))
        for done in range(0, count, at_once):
            normals = rng.standard_normal((min(at_once, count - done), self._years, len(factor)))
            shocks = np.ascontiguousarray((normals @ factor).transpose(1, 2, 0))
            yield self._matched(shocks, target, limits, changes)

    def best_tests(self, effects: np.ndarray, residuals: np.ndarray, correlations: np.ndarray) -> np.ndarray:
        """For each column of `effects`, the weights on the residuals that show it most clearly.

        These are the scores of generalised least squares. They have about unit variance, and nothing that the
        fit absorbs can move them.
        """
        picked = sparse.eye_array(len(residuals), format="csr")[self._used]
        means = sparse.diags_array(1 / self._cruise_size[:, 0]) @ self._by_cruise @ picked
        own = picked - self._by_cruise.T @ means
        # The mean of a survey with few ages is the noisier for it.
        own_variance = ((own @ residuals) ** 2).sum() / max(own.shape[0] - means.shape[0], 1)
        of_ages = own_variance / self._cruise_size[:, 0]
        variance = of_ages + max(np.mean((means @ residuals) ** 2 - of_ages), NO_EFFECT**2)
        filters = []
        for part, (now, then), correlation in zip(
            (sparse.diags_array(np.sqrt(variance.mean() / variance)) @ means, own),
            self._successive,
            correlations,
            strict=True,
        ):
            size = part.shape[0]
            kept = np.full(size, np.sqrt(1 - correlation**2))
            kept[then] = 1
            earlier = sparse.csr_array((np.full(len(now), correlation), (then, now)), (size, size))
            differenced = (sparse.diags_array(kept) - earlier) @ part
            filters.append(differenced / max(np.sqrt(np.mean((differenced @ residuals) ** 2)), NO_EFFECT))
        whiten = sparse.vstack(filters, format="csr")
        absorbed, white = whiten @ self._absorbed, whiten @ effects
        white -= absorbed @ np.linalg.lstsq((absorbed.T @ absorbed).toarray(), absorbed.T @ white)[0]
        return whiten.T @ _ratio(white, np.linalg.norm(white, axis=0))

    def _matched(
        self,
        shocks: np.ndarray,
        target: tuple[np.ndarray, np.ndarray],
        limits: tuple[float, float],
        changes: np.ndarray | None,
    ) -> Draws:
        """Correlations and scales are [part, draw], the parts being the year effect and the own error."""
        wanted_correlation, wanted_size = target
        scale = np.ones((2, shocks.shape[2]))
        correlation = np.clip(wanted_correlation * scale, *limits)
        for step in range(MATCHING_STEPS):
            found_correlation, found_size = self._moments(
                self.fitted_away(self._errors(shocks, correlation, scale), changes)
            )
            scale = scale * _ratio(wanted_size, found_size)
            if step < MATCHING_STEPS - 1:  # the last step settles the scales alone
                correlation = np.clip(correlation + wanted_correlation - found_correlation, *limits)
        return Draws(self._errors(shocks, correlation, scale), correlation)

    def _errors(self, shocks: np.ndarray, correlation: np.ndarray, scale: np.ndarray) -> np.ndarray:
        """Stationary autoregressions from `shocks` [year, column, draw], added up for each observation."""
        carried = correlation[1 * (np.arange(shocks.shape[1]) >= self._surveys)]
        table = shocks * np.sqrt(1 - carried**2)
        table[0] = shocks[0]
        for year in range(1, self._years):
            table[year] += carried * table[year - 1]
        errors = np.zeros((self._absorbed.shape[0], shocks.shape[2]))
        shared, own = (table[self._year, columns] for columns in self._columns)
        errors[self._used] = scale[0] * self._loading[:, None] * shared + scale[1] * own
        return errors

    def _split(self, residuals: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Each cruise's total, and each residual less the mean of its cruise."""
        used = residuals[self._used]
        totals = self._by_cruise @ used
        return totals, used - self._by_cruise.T @ (totals / self._cruise_size)

    def _moments(self, residuals: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The lag-1 autocorrelation and the size of each part, [part, draw]."""
        totals, own = self._split(residuals)
        correlations = [
            _ratio(2 * _dot(part[now], part[then]), _dot(part[now], part[now]) + _dot(part[then], part[then]))
            for part, (now, then) in zip((totals, own), self._successive, strict=True)
        ]
        return np.array(correlations), np.sqrt([_dot(part, part) for part in (totals, own)])

    def _covariance_factor(self, residuals: np.ndarray) -> np.ndarray:
        """R, such that R'R is the covariance of the columns within a year."""
        totals, own = self._split(residuals[:, None])
        table = np.full((self._years, self._columns[1].max() + 1), np.nan)
        table[self._cruise_cells] = (totals / self._cruise_size)[:, 0]
        table[self._year, self._columns[1]] = own[:, 0]
        seen, table = np.isfinite(table), np.nan_to_num(table)
        scaled = table / np.sqrt(np.maximum(seen.sum(axis=0), 1))
        surveys = slice(self._surveys)
        sd = np.linalg.norm(scaled[:, surveys], axis=0)
        # Surveys share one correlation. A negative one comes of the fit absorbing what they share.
        size = np.zeros_like(table[:, surveys])
        size[self._cruise_cells] = self._cruise_size[:, 0]
        found, most = (
            (part.sum(axis=1) ** 2).sum() - (part**2).sum() for part in (size * table[:, surveys], size * sd)
        )
        common = np.clip(_ratio(found, most), 0, 1)
        year_effects = np.vstack([np.sqrt(common) * sd, np.sqrt(1 - common) * np.diag(sd)])
        return sparse.block_diag([year_effects, np.linalg.qr(scaled[:, self._surveys :], mode="r")]).toarray()


def _axes_absorbed(fit: Fit) -> sparse.csr_array:
    """[observation, parameter]: orthonormal axes of what the survivors and the catchabilities can mimic."""
    design, weight = fit._problem.design, fit._state.weight[:, 0]
    stepped = stepped_along_each_parameter(fit._problem, fit._last, fit._log_survivors)
    slopes = np.hstack([state.residual.imag for _, state in stepped]) / COMPLEX_STEP
    axes, sizes, _ = np.linalg.svd(np.sqrt(weight)[:, None] * slopes, full_matrices=False)
    # The residuals are already free of the catchabilities, so the two sets of axes are at right angles.
    share = _ratio(weight, (design.members @ weight)[design.group])
    by_survivors = sparse.csr_array(axes[:, sizes > NO_EFFECT * np.sqrt(weight.sum())])
    return sparse.hstack([by_survivors, (design.members * np.sqrt(share)).T], format="csr")


def _successive(groups: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The positions of each value that has a successor in its group, and those of the successors."""
    order = np.argsort(groups, kind="stable")
    same = np.diff(groups[order]) == 0
    return order[:-1][same], order[1:][same]


def _dot(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    return np.einsum("od,od->d", first, second)


def _ratio(above: np.ndarray, below: np.ndarray) -> np.ndarray:
    return above / np.where(below > 0, below, np.inf)
