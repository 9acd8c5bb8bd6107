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
    """The result of `run_deck`.

    - `deck`, `simulation`: the deck, and its population as a `repro.ricker.Run`.
    - `cpue`, `flow`: the series that were fitted, in the deck's units, with shape (replicates, years).
      With LAWFLG = 1 the first row is the real one.
    - `fits`: their `repro.ricker.RickerFits`.
    """

    deck: Deck
    simulation: Run
    cpue: np.ndarray
    flow: np.ndarray
    fits: RickerFits

    @property
    def has_real_data(self) -> bool:
        return bool(self.deck["LAWFLG"] == 1)

    @property
    def years(self) -> int:
        """The years simulated, spin-up included."""
        return int(self.simulation.by_year.cpue.size)

    @property
    def cv(self) -> np.ndarray:
        """The coefficient of variation of each replicate's CPUE."""
        return self.cpue.std(axis=1, ddof=1) / self.cpue.mean(axis=1)

    def to_frame(self) -> pd.DataFrame:
        """The fits by replicate and method. The `flow_` columns are NaN where flow was not fitted."""
        frame = self.fits.to_frame().drop(columns="name").rename_axis(["replicate", "method"])
        frame.insert(1, "cv", np.repeat(self.cv, len(self.fits.methods)))
        return frame.reindex(columns=frame.columns.union(FLOW_COLUMNS, sort=False))

    def records(self) -> list[str]:
        """The fits as the 80-column records of Table 4-1."""
        return list(self._records)

    @functools.cached_property
    def _records(self) -> list[str]:
        return fit_records(self.deck, self.to_frame())


def run_deck(deck: Deck) -> DeckRun:
    """Simulate the population of a deck, and fit each replicate by each of its methods.

    An option that cannot be honoured raises `InputError`, which names the card and its columns.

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
