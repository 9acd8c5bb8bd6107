"""What survey noise alone does to a VPA: intervals, and the spread of Mohn's rho."""

from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from repro.common.errors import InputError, unknown_name
from repro.vpa.estimates import Fit
from repro.vpa.newton import refit_nearby
from repro.vpa.objective import LARGEST_ARRAY
from repro.vpa.peels import Retrospective
from repro.vpa.quantities import quantities_of, recruits_of, values_by_run
from repro.vpa.rho import rho_and_partials
from repro.vpa.scan_linear import YEARS_EACH_SIDE
from repro.vpa.survey_errors import SurveyErrors, persistence_limits

FEWEST_REPLICATES = 40  # the fewest that can give a two-sided p below 0.05
MOST_REPLICATES = 10_000


@dataclass(frozen=True, eq=False)
class Bootstrap:
    """Refits of a VPA to simulated surveys, which give intervals and a test of Mohn's rho.

    This is what ``bootstrap`` returns. In its methods, ``quantity`` is ``"ssb"``, ``"fbar"``, ``"abundance"``
    or ``"recruits"``.

    Parameters
    ----------
    replicates : int
        The number of refits.
    _result, _values, _ends : object
        The fit and its refits, for internal use.
    persistence : float
        The lag-1 autocorrelation of the surveys' year effects, as the median over the replicates.
    """

    replicates: int
    _result: Fit | Retrospective = field(repr=False)
    _values: dict[str, np.ndarray] = field(repr=False)  # [year, replicate], of the run to the last year
    _ends: dict[str, np.ndarray] = field(repr=False)  # [2, peel, replicate]: each peel's last year, twice
    persistence: float = 0.0

    def draws(self, quantity: str) -> pd.DataFrame:
        """Give every replicate's estimates of one quantity.

        Parameters
        ----------
        quantity : str
            The quantity to give.

        Returns
        -------
        pandas.DataFrame
            Years down, and a column for each replicate.
        """
        if quantity not in self._values:
            raise unknown_name("quantity", quantity, self._values)
        values = self._values[quantity]
        return pd.DataFrame(values, self._result.stock.catch.index[: len(values)])

    def interval(self, quantity: str, confidence: float = 0.95) -> pd.DataFrame:
        """Give the percentile interval of one quantity in each year.

        Parameters
        ----------
        quantity : str
            The quantity to give.
        confidence : float, default 0.95
            The confidence level, between 0 and 1.

        Returns
        -------
        pandas.DataFrame
            Years down, with the columns ``lower`` and ``upper``.
        """
        draws = self.draws(quantity)
        lower, upper = _limits(draws.to_numpy(), confidence)
        return pd.DataFrame({"lower": lower, "upper": upper}, draws.index)

    def rhos(self, quantity: str, *, definition: str = "ices") -> np.ndarray:
        """Give Mohn's rho in each replicate, where survey noise is its only cause.

        Parameters
        ----------
        quantity : str
            The quantity whose rho is wanted.
        definition : str, default "ices"
            One of the definitions of ``mohns_rho``.

        Returns
        -------
        numpy.ndarray
            One value for each replicate.
        """
        if not self._ends:
            raise InputError("Rho needs peels. Bootstrap a retrospective, not a fit.")
        if quantity not in self._ends:
            raise unknown_name("quantity", quantity, self._ends)
        pairs = self._ends[quantity].transpose(2, 0, 1)
        return np.array([rho_and_partials(peel, base, definition)[0] for peel, base in pairs])

    def rho_test(self, quantity: str, *, definition: str = "ices", confidence: float = 0.95) -> pd.Series:
        """Test whether the observed Mohn's rho is more than survey noise would give.

        Parameters
        ----------
        quantity : str
            The quantity whose rho is tested.
        definition : str, default "ices"
            One of the definitions of ``mohns_rho``.
        confidence : float, default 0.95
            The share of the replicates that the limits enclose.

        Returns
        -------
        pandas.Series
            The observed ``rho``, the ``lower`` and ``upper`` limits of rho under noise alone, and a two-sided
            ``p`` value.
        """
        rhos = self.rhos(quantity, definition=definition)
        assert isinstance(self._result, Retrospective)
        rho, (lower, upper) = self._result.rho(quantity, definition=definition), _limits(rhos, confidence)
        as_far = min((rhos <= rho + 1e-6).sum(), (rhos >= rho - 1e-6).sum())
        p = min(1.0, 2 * (1 + as_far) / (1 + len(rhos)))
        return pd.Series({"rho": rho, "lower": lower, "upper": upper, "p": p})


def check_confidence(confidence: float) -> None:
    if not 0 < confidence < 1:
        raise InputError(f"confidence must lie between 0 and 1, such as 0.95, not {confidence}.")


def check_replicates(replicates: int) -> None:
    if not isinstance(replicates, int | np.integer) or not FEWEST_REPLICATES <= replicates <= MOST_REPLICATES:
        raise InputError(
            f"replicates must be from {FEWEST_REPLICATES} to {MOST_REPLICATES:,}, not {replicates}."
        )


def _limits(values: np.ndarray, confidence: float) -> np.ndarray:
    """Of n replicates, the k-th smallest is on average the k / (n + 1) point of their distribution."""
    check_confidence(confidence)
    return np.quantile(values, [(1 - confidence) / 2, (1 + confidence) / 2], axis=-1, method="weibull")


def bootstrap(
    result: Fit | Retrospective,
    *,
    replicates: int = 200,
    seed: int | np.random.Generator | None = 0,
    persistence: float | None = None,
) -> Bootstrap:
    """Refit a VPA, or every run of a retrospective, to its own predictions with fresh survey noise.

    The noise is normal on the log scale. It has a year effect, which all the ages of a survey share, and a
    part for each age. Both parts persist from year to year as first-order autoregressions. Their variances
    and autocorrelations are set anew in each replicate, so that it leaves residuals like the real ones. The
    intervals therefore allow for the uncertainty of those estimates too.

    The test of Mohn's rho has replicates of its own. Their noise is judged after the best step or steady
    drift in catchability has been fitted, so that the cause of a real pattern is not mistaken for noise.

    The catches, M and the F rules are taken as exact, so the real uncertainty is greater.

    Parameters
    ----------
    result : Fit or Retrospective
        What to refit. A test of Mohn's rho needs a retrospective. A fit in ``trouble`` is refused.
    replicates : int, default 200
        The number of refits, from 40 to 10,000.
    seed : int, numpy.random.Generator or None, default 0
        The seed of the noise.
    persistence : float, optional
        The lag-1 autocorrelation of the survey errors, from 0 (independent years) to 0.9. By default it is
        estimated, up to 0.8.

    Returns
    -------
    Bootstrap
        The refits, with methods for intervals and for the test of rho.

    References
    ----------
    Lindqvist, B. H. and Taraldsen, G. (2005). Monte Carlo conditioning on a sufficient statistic. Biometrika
    92, 451-464.

    Examples
    --------
    >>> import pandas as pd
    >>> from repro import vpa
    >>> numbers = pd.DataFrame([[1000.0, 500, 250, 125]] * 12, range(2001, 2013), [1, 2, 3, 4])
    >>> exact = vpa.Stock(numbers / 2, [vpa.Survey("Trawl", numbers)], natural_mortality=0)
    >>> fit = vpa.fit(vpa.simulate(vpa.fit(exact), noise=0.2, seed=1))
    >>> lower, upper = vpa.bootstrap(fit).interval("abundance").loc[2012]
    >>> bool(lower < numbers.loc[2012].sum() < upper)
    True
    """
    check_replicates(replicates)
    limits = persistence_limits(persistence)
    fits = list(result.fits.values()) if isinstance(result, Retrospective) else [result]
    base, rng = fits[-1], np.random.default_rng(seed)
    if base.trouble or base.degrees_of_freedom <= 0:
        reason = base.trouble or "The fit has no degrees of freedom left."
        raise InputError(f"{reason} It has no bootstrap: estimate fewer ages.")
    names = [*quantities_of(base.stock, base.model), *recruits_of(base.stock)]
    noise, values, ends, persistences = SurveyErrors(base), [], [], []
    residuals = noise.root_weight * base._state.residual
    for drawn in noise.draws(residuals[:, 0], replicates, rng, limits):
        values.append(_refitted([base], drawn.errors)[:, :, 0])
        persistences.append(drawn.correlations[0])
    if len(fits) > 1:
        # The fault behind a real pattern would pass for persistent noise, and so hide itself.
        changes = _changes_in_catchability(base, noise)
        peeled, peels = [each._last[0] for each in fits[:-1]], np.arange(len(fits) - 1)
        for drawn in noise.draws(
            noise.fitted_away(residuals, changes)[:, 0], replicates, rng, limits, changes
        ):
            # Many at once, since the few slow refits of each batch cost as much as the rest.
            per_replicate = len(fits) * max(len(base._hessian) ** 2, len(base.stock.years))
            at_once = max(1, 4 * LARGEST_ARRAY // per_replicate)
            for errors in np.hsplit(drawn.errors, range(at_once, drawn.errors.shape[1], at_once)):
                runs = _refitted(fits, errors)
                ends.append(np.stack([runs[:, peeled, peels], runs[:, peeled, -1]], axis=1))
    all_values, all_ends = (
        dict(zip(names, np.concatenate(parts, axis=-1), strict=True)) if parts else {}
        for parts in (values, ends)
    )
    return Bootstrap(int(replicates), result, all_values, all_ends, float(np.median(np.hstack(persistences))))


def _changes_in_catchability(fit: Fit, noise: SurveyErrors) -> np.ndarray:
    """The effect on the residuals of a steady drift in every survey, and of a step in each possible year."""
    year = fit._problem.design.year
    onsets = np.unique(year[noise.root_weight[:, 0] > 0])[YEARS_EACH_SIDE : 1 - YEARS_EACH_SIDE]
    return noise.unit_effects(noise.root_weight * np.column_stack([year, year[:, None] >= onsets]))[0]


def _refitted(fits: list[Fit], errors: np.ndarray) -> np.ndarray:
    """[quantity, year, fit, replicate], from the last fit's predictions with weighted `errors` added."""
    base, last = fits[-1], np.concatenate([each._last for each in fits])
    problem, state = base._problem, base._state
    made_up = (
        problem.log_index[:, None]
        - state.residual
        + errors / np.sqrt(np.where(state.weight > 0, state.weight, 1))
    )
    # Without noise each peel would find the survivors that the full run has in its last year.
    start = np.log(state.cohorts.survivors[last[:, None], problem.rules.estimated, 0]).T
    hessian = np.array([np.eye(len(start)) if each.trouble else each._hessian for each in fits])
    run, replicate = np.divmod(np.arange(len(fits) * errors.shape[1]), errors.shape[1])
    found = refit_nearby(
        replace(problem, log_index=made_up), replicate, last[run], start[:, run], hessian[run]
    )
    quantities = quantities_of(base.stock, base.model) | recruits_of(base.stock)
    by_run = values_by_run(problem, last[run], found, list(quantities.values()))
    return by_run[:, : last[-1] + 1].reshape(len(quantities), -1, len(fits), errors.shape[1])
