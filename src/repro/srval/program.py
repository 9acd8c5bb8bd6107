"""SRVAL's main program (Section 3.1), on the population and the fits of `repro.ricker`."""

import functools
from dataclasses import dataclass

import numpy as np
import pandas as pd

from repro.common.errors import InputError, warn
from repro.common.phrases import counted
from repro.ricker import RickerFits, Run, fit_ricker, simulate
from repro.srval.deck import Deck, refusal
from repro.srval.records import fit_records
from repro.srval.settings import methods_of, model_of, real_series, seed_of

LEAST_CV = 1e-3
FLOW_COLUMNS = ["flow_alpha", "flow_beta", "flow_gamma", "flow_r2", "flow_beta_p", "flow_gamma_p"]


@dataclass(frozen=True, eq=False)
class DeckRun:
    """The simulation and the fits that `run_deck` returns.

    Parameters
    ----------
    deck : Deck
        The deck that was run.
    simulation : repro.ricker.Run
        The simulated population.
    cpue, flow : ndarray, shape (replicates, years)
        The series that were fitted, in the units of the deck. If the deck sets ``LAWFLG = 1``, the first
        row is the real series.
    fits : repro.ricker.RickerFits
        The Ricker fits to those series.
    """

    deck: Deck
    simulation: Run
    cpue: np.ndarray
    flow: np.ndarray
    fits: RickerFits

    @property
    def has_real_data(self) -> bool:
        """Whether the first replicate is the real series at the end of the deck."""
        return bool(self.deck["LAWFLG"] == 1)

    @property
    def years(self) -> int:
        """The number of years that were simulated, including the spin-up."""
        return int(self.simulation.by_year.cpue.size)

    @property
    def cv(self) -> np.ndarray:
        """The coefficient of variation of each replicate's CPUE."""
        return self.cpue.std(axis=1, ddof=1) / self.cpue.mean(axis=1)

    def to_frame(self) -> pd.DataFrame:
        """Return the fits as a table.

        Returns
        -------
        DataFrame
            A row for each replicate and method. The columns that start with ``flow_`` are NaN where flow
            was not fitted.
        """
        frame = self.fits.to_frame().drop(columns="name").rename_axis(["replicate", "method"])
        frame.insert(1, "cv", np.repeat(self.cv, len(self.fits.methods)))
        return frame.reindex(columns=frame.columns.union(FLOW_COLUMNS, sort=False))

    def records(self) -> list[str]:
        """Return the fits as the program punched them.

        Returns
        -------
        list of str
            An 80-column record for each fit, laid out as in Table 4-1 of the guide.
        """
        return list(self._records)

    def __repr__(self) -> str:
        replicates, years = self.cpue.shape
        return f"DeckRun({replicates} replicates of {years} years, by methods {', '.join(self.fits.codes)})"

    @functools.cached_property
    def _records(self) -> list[str]:
        return fit_records(self.deck, self.to_frame())


def run_deck(deck: Deck) -> DeckRun:
    """Simulate the population that a deck describes, and fit each replicate by each of its methods.

    Parameters
    ----------
    deck : Deck
        The input cards.

    Returns
    -------
    DeckRun
        The simulated series and their fits.

    Raises
    ------
    InputError
        If the deck asks for an option that cannot be honoured. The message names the card and its columns.

    References
    ----------
    Christensen, Kirk and Goodyear (1982). A user's guide for the stock-recruitment model validation
    program. Oak Ridge National Laboratory, ORNL/TM-8216.

    Examples
    --------
    >>> from repro.documents.srval import sample_deck
    >>> run = run_deck(sample_deck().replace(LAWFLG=1))
    >>> run.years, len(run.records())
    (3170, 1440)
    >>> print(run.to_frame().loc[(1, "B"), "alpha"].round(2))
    4.03
    """
    model, methods, seed = model_of(deck), methods_of(deck), seed_of(deck)
    try:
        with np.errstate(all="ignore"):
            simulation = simulate(
                model, seed=seed, years=deck["NSIM"], replicates=deck["NREP"], spin_up=deck["NYR"]
            )
    except InputError:
        problem = "the population dies out or explodes. Check ALPHA, and lower SIGMA, COR or GAMMA."
        raise refusal(deck, "ALPHA", problem) from None
    cpue, flow = simulation.cpue * deck["EQFY"], simulation.flow + deck["FMEAN"]
    if not np.all((cpue > 0) & np.isfinite(cpue)):
        raise refusal(deck, "SGMC", "so large an error leaves years with no CPUE. Give a smaller one.")
    if deck["LAWFLG"] == 1:
        cpue[0], flow[0] = real_series(deck)
    with np.errstate(all="ignore"):
        fits = fit_ricker(cpue, methods, flow=flow if deck["NPAR"] == 3 else None)
    run = DeckRun(deck, simulation, cpue, flow, fits)
    _warn_of_flat_series(run)
    return run


def _warn_of_flat_series(run: DeckRun) -> None:
    deck, fits = run.deck, run.fits
    blank = np.isnan(fits.without_flow.alpha)
    if flat := int(((run.cv < LEAST_CV) | blank.any(axis=1)).sum()):
        warn(f"{deck.name}: CPUE hardly varies in {counted(flat, 'replicate')}: fits are blank or unsound.")
    if fits.with_flow is not None:
        wanted = ~blank & [method.takes_flow for method in fits.methods]
        if count := int((wanted & np.isnan(fits.with_flow.alpha)).sum()):
            warn(f"{deck.name}: flow does not vary in {counted(count, 'fit')}, whose flow columns are blank.")
