"""A run as tables and figures, in the order of the line printer's output (Section 4)."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from repro.common.errors import unknown_name
from repro.exhibits import Exhibit, Figure, Table, name_of
from repro.plots.style import BLACK, OURS, VERMILION
from repro.srval.deck import Deck
from repro.srval.program import DeckRun, run_deck
from repro.srval.settings import column
from repro.srval.summaries import (
    QUANTITIES,
    by_replicate,
    negative_beta,
    quantities,
    simulated,
    summary,
    true_beta,
)

if TYPE_CHECKING:
    import matplotlib.figure

UNAVAILABLE = (
    "The original random number generator is unavailable, so single replicates differ from the original's.",
    "Prior estimation of beta is unavailable: the guide does not define it, so columns 70-80 are blank.",
)
HEADINGS = {
    "n": "n",
    "mean": "Mean",
    "sd": "SD",
    "minimum": "Minimum",
    "median": "Median",
    "maximum": "Maximum",
    "significant": "Significant",
    "negative_beta": "Negative β",
}
_LIFE_TABLE = {
    "FF": "Female",
    "FM": "Females mature",
    "EMF": "Eggs per mature female",
    "PS": "Survival to age",
    "FSHG": "Catch share",
    "W": "Weight",
}


def summary_table(run: DeckRun, quantity: str = "alpha") -> Table:
    """Statistics of one estimate over the simulated replicates, by method.

    `quantity` is alpha, beta or r2, or flow_alpha, flow_beta, flow_gamma or flow_r2 for the fit with flow.
    """
    if quantity not in quantities(run):
        raise unknown_name("quantity", quantity, quantities(run))
    about, values = QUANTITIES[quantity], summary(run, quantity).rename(columns=HEADINGS)
    truth = {"alpha": "ALPHA", "flow_alpha": "ALPHA", "flow_gamma": "GAMMA"}.get(quantity)
    notes = ["The real series is left out."] if run.has_real_data else []
    if about.p:
        tested = "γ" if quantity == "flow_gamma" else "β"
        notes.append(
            f"“Significant” is the number of fits in which {tested} differs from 0 at the {about.level:.0%} "
            "level."
        )
    return Table(
        f"{about.label} by method",
        f"Estimates of {about.words}, over n simulated series."
        + (f" The true value is {run.deck[truth]:g}." if truth else ""),
        values.rename_axis("Method"),
        digits=dict.fromkeys(["Mean", "SD", "Minimum", "Median", "Maximum"], about.digits),
        notes=notes,
        made_by=name_of(summary),
    )


def replicate_table(run: DeckRun, quantity: str) -> Table:
    about, values = QUANTITIES[quantity], by_replicate(run, quantity)
    notes = ["Replicate 1 is the real series."] if run.has_real_data else []
    if about.p and not quantity.endswith("beta"):
        flags = np.where(by_replicate(run, about.p) < about.level, "*", "")
        notes.append(f"* marks a significant {'γ' if quantity == 'flow_gamma' else 'β'}.")
        if quantity.endswith("alpha"):
            flags = np.char.add(flags, np.where(negative_beta(run, quantity), "$", ""))
            notes.append("$ marks a negative β.")
        values = values.map(lambda value: "" if np.isnan(value) else format(value, about.digits)) + flags
    return Table(
        f"{about.label} by replicate",
        f"Every estimate of {about.words} (item {about.item} of the guide's Section 4).",
        values.rename_axis("Replicate"),
        digits=about.digits,
        notes=notes,
    )


def real_fits_table(run: DeckRun) -> Table:
    """The fits of the real series in a run with LAWFLG = 1."""
    fits = run.to_frame().loc[1].assign(flow_gamma=lambda frame: frame["flow_gamma"] * 1e5)
    headings = {"n": "Pairs", "alpha": "α", "r2": "r²", "beta_p": "p of β"}
    if run.fits.with_flow:
        headings |= {"flow_alpha": "α with flow", "flow_gamma": "γ × 10⁵", "flow_r2": "r² with flow"}
    first = run.deck["YEAR(1)"]
    return Table(
        "The real series",
        f"Ricker fits to the real CPUE series in the deck, {first:g} to {first + run.deck['NSIM'] - 1:g}.",
        fits[list(headings)].rename(columns=headings).rename_axis("Method"),
        digits=dict.fromkeys(headings.values(), 2) | {"Pairs": 0, "p of β": 3, "γ × 10⁵": 1},
        made_by=name_of(run_deck),
    )


def settings_table(run: DeckRun) -> Table:
    """The main inputs of a run, and what the population did with them."""
    deck, model, population = run.deck, run.simulation.model, run.simulation
    cpue = population.cpue * deck["EQFY"]
    rows = {
        "True α": (model.alpha, "ALPHA"),
        "Density dependence acts through": (model.feedback, "IFDBK"),
        f"True β, per {model.feedback.removesuffix('s')}": (true_beta(run), "computed"),
        "SD of log first-year survival": (model.survival_sd, "SIGMA"),
        "Correction factor": (deck["COR"], "COR"),
        "True γ": (model.gamma, "GAMMA"),
        "SD of flow": (model.flow_sd, "FSTD"),
        "Error in CPUE": (model.cpue_error, "IRAND"),
        "SD of that error": (model.cpue_sd, "SGMC"),
        "Years simulated": (run.years, "NYR + NREP × NSIM"),
        "CPUE in the steady state": (deck["EQFY"], "EQFY"),
        "Mean simulated CPUE": (cpue.mean(), "computed"),
        "Median CV of simulated CPUE": (np.median(population.cv), "computed"),
        "Median ratio of largest to smallest year class": (np.median(population.yearling_ratio), "computed"),
    }
    values = pd.DataFrame(rows.values(), pd.Index(list(rows), name="Quantity"), ["Value", "From"])
    caption = (
        "The deck's main settings, and statistics of the simulated stock. CV is the coefficient of variation."
    )
    return Table("The Run", caption, values, digits=".4g", title="The simulated stock")


def life_table(deck: Deck) -> Table:
    ages = pd.RangeIndex(1, deck["NAGE"] + 1, name="Age")
    values = pd.DataFrame(
        {words: column(deck, name, 1, ages[-1]) for name, words in _LIFE_TABLE.items()}, ages
    )
    values.loc[1, _LIFE_TABLE["PS"]] = np.nan
    caption = "The simulated fish. The Ricker curve sets survival to age 1; the last age is a plus group."
    return Table("Life table", caption, values, digits=".10g")


def methods_table(run: DeckRun) -> Table:
    """Each method's recruit and parent index, as sums over the CPUE series c."""

    def formula(weights: tuple[tuple[int, float], ...]) -> str:
        return " + ".join(
            f"{'' if weight == 1 else f'{weight:.4g}·'}c(t{f'{lag:+}' if lag else ''})".replace("(t-", "(t−")
            for lag, weight in weights
        )

    matrix_note = (
        "The first matrix method forms R/P from these indices of eggs, but uses the number of fish as P in "
        "the term βP."
    )
    rows = {
        method.code: (method.name, formula(method.recruits), formula(method.parents), pairs)
        for method, pairs in zip(run.fits.methods, run.fits.pairs, strict=True)
    }
    return Table(
        "Methods",
        "How the deck turns the CPUE series c into indices of recruits and of parents (spawners) for year t.",
        pd.DataFrame(
            rows.values(), pd.Index(list(rows), name="Code"), ["Name", "Recruits", "Parents", "Pairs"]
        ),
        notes=[matrix_note] if run.deck["NSPMT"] else [],
    )


def estimates_figure(run: DeckRun) -> Figure:
    """Every estimate of alpha, against the true one."""

    def draw(sheet: "matplotlib.figure.Figure") -> None:
        from repro.plots.ricker import log_alpha_axis

        axes, estimates = sheet.subplots(), simulated(run, "alpha")
        estimates = estimates.where(np.isfinite(estimates) & (estimates > 0))
        places = np.arange(estimates.shape[1])
        if estimates.notna().any(axis=None):
            spread = places + np.linspace(-0.28, 0.28, len(estimates) + 2)[1:-1, None]
            dots: dict[str, Any] = {"markersize": 2.5, "alpha": 0.4, "markeredgewidth": 0, "color": OURS}
            axes.plot(spread.ravel(), estimates.to_numpy().ravel(), "o", label="Simulated series", **dots)
            axes.hlines(estimates.median(), places - 0.36, places + 0.36, color=BLACK, label="Median")
        if run.has_real_data:
            axes.plot(places, run.fits.without_flow.alpha[0], "D", color=VERMILION, label="Real series")
        alpha = run.deck["ALPHA"]
        axes.axhline(alpha, color=BLACK, linestyle="--", linewidth=0.9, label=f"True α = {alpha:g}")
        axes.set_xticks(places, run.fits.codes, parse_math=False)
        axes.set(xlabel="Method of forming spawners and recruits", ylabel="Estimated α (logarithmic scale)")
        log_alpha_axis(axes, "y")
        sheet.legend(loc="outside upper center", ncols=4)

    return Figure(
        "Estimates of alpha",
        "Each dot is an estimate of α, the stock's capacity to make up for losses, from one simulated series "
        "of catch rates. Each letter is a different way of turning catch rates into spawners and recruits. A "
        "sound method would scatter around the dashed line, which is the true value.",
        draw,
        alt="A column of dots for each method shows its estimates of alpha, with a line at the true value.",
        title="Estimates against the truth",
        made_by=name_of(run_deck),
    )


def plotted_replicates(deck: Deck) -> list[int]:
    return [number for number in range(1, deck["NREP"] + 1) if deck[f"IFPLOT({number})"] == 1]


def replicate_figure(run: DeckRun, number: int) -> Figure:
    methods, fitted = run.fits.methods, run.fits.without_flow
    columns = min(len(methods), 3)
    rows = -(-len(methods) // columns)

    def draw(sheet: "matplotlib.figure.Figure") -> None:
        from repro.plots.ricker import plot_fit

        for index, method in enumerate(methods):
            axes = sheet.add_subplot(rows, columns, index + 1)
            alpha, beta = fitted.alpha[number - 1, index], fitted.beta[number - 1, index]
            with np.errstate(all="ignore"):
                plot_fit(axes, run.cpue[number - 1], method, alpha, beta)
            axes.set_title(f"{method.code}: α = {alpha:.3g}" if alpha > 0 else method.code, parse_math=False)
            axes.locator_params(nbins=3)

    is_real = run.has_real_data and number == 1
    return Figure(
        f"Fits of replicate {number}",
        f"The pairs of {'the real' if is_real else 'one simulated'} series by each method, in units of CPUE, "
        "with the curve fitted without flow (dashed) and the replacement line.",
        draw,
        alt="A panel for each method plots recruits against stock, with a fitted Ricker curve.",
        size=(2.5 * columns, 2.3 * rows),
    )


def run_exhibits(run: DeckRun) -> Iterator[Exhibit]:
    yield from (estimates_figure(run), settings_table(run), life_table(run.deck), methods_table(run))
    if run.has_real_data:
        yield real_fits_table(run)
    for quantity in quantities(run):
        yield from (summary_table(run, quantity), replicate_table(run, quantity))
    for number in plotted_replicates(run.deck):
        yield replicate_figure(run, number)
