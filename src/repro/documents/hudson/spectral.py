"""Appendix B: do the series cycle?"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property, partial
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from repro.common.cache import cached
from repro.documents.hudson.inputs import hudson_series, in_hudson_thousands
from repro.documents.hudson.parameters import Parameters
from repro.documents.hudson.repeats import claim_envelopes, repeated_runs
from repro.documents.hudson.runs import RunSpec, run_spec, shown_run
from repro.exhibits import Figure, Table, as_input, claims, name_of, uncounted
from repro.plots.ricker import FREQUENCY, plot_cumulative_periodogram, plot_series, plot_spectrum
from repro.plots.style import GREY, OURS, VERMILION
from repro.ricker import Run, Spectra, spectra

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure as Sheet

# Case, alpha and replicates of each simulated series in Table B-1.
SAMPLES = (
    (5, 1.25, (4,)),
    (5, 1.25, (79,)),
    (5, 20.0, (30,)),
    (5, 20.0, (87,)),
    (5, 20.0, (66,)),
    (1, 30.0, (74,)),
    (1, 30.0, (111, 112, 113)),
)
HALF_PERIOD = "Generation time, taken as half of that period"
RESIDUAL = "Residual CPUE (thousands)"


@dataclass(frozen=True)
class Sample:
    name: str
    years: np.ndarray
    spectra: Spectra

    @cached_property
    def period(self) -> float:
        return float(self.spectra.dominant_period())


def _joined(run: Run, replicates: tuple[int, ...]) -> np.ndarray:
    """Consecutive replicates end to end; the last ones, if the Run is too short to have these."""
    last = min(replicates[-1], run.cpue.shape[-2])
    return run.cpue[..., last - len(replicates) : last, :].reshape(*run.cpue.shape[:-2], -1)


@cached
def samples(parameters: Parameters) -> list[Sample]:
    """The real series, then the seven simulated ones."""
    real = hudson_series(parameters)["cpue"] / 1000
    found = [Sample("The Hudson series", real.index.to_numpy(), spectra(real))]
    for case, alpha, replicates in SAMPLES:
        spec = run_spec(case, alpha, parameters)
        cpue = in_hudson_thousands(_joined(shown_run(spec)[0], replicates), parameters)
        last = min(replicates[-1], spec.replicates)
        which = (
            f"Replicate {last}" if len(replicates) == 1 else f"Replicates {last - len(replicates) + 1}-{last}"
        )
        found.append(
            Sample(f"{spec.name} (α = {alpha:g}), {which}", np.arange(1, cpue.size + 1), spectra(cpue))
        )
    return found


def _series(axes: Axes, sample: Sample) -> None:
    plot_series(axes, sample.years, sample.spectra.series, "CPUE (thousands)")
    axes.plot(sample.years, sample.spectra.trend, "--", color=VERMILION)


def _detrended(axes: Axes, sample: Sample) -> None:
    axes.axhline(0, color=GREY, linewidth=0.8)
    axes.plot(sample.years, sample.spectra.residuals, marker="o", markersize=2.5, linewidth=1)
    axes.set(xlabel="Year", ylabel=RESIDUAL)


def _against_trend(axes: Axes, sample: Sample) -> None:
    axes.axhline(0, color=GREY, linewidth=0.8)
    axes.plot(sample.spectra.trend, sample.spectra.residuals, "o")
    axes.set(xlabel="Trend value (thousands)", ylabel=RESIDUAL)


def _periodogram(axes: Axes, sample: Sample) -> None:
    plot_spectrum(axes, *sample.spectra.periodogram(), "Power (thousands²)")


def _cumulative(axes: Axes, sample: Sample) -> None:
    plot_cumulative_periodogram(axes, sample.spectra)


def _amplitude(axes: Axes, sample: Sample) -> None:
    plot_spectrum(axes, *sample.spectra.fourier_amplitude(2000), "Amplitude (thousands)")


def _cumulative_amplitude(axes: Axes, sample: Sample) -> None:
    frequency, amplitude = sample.spectra.fourier_amplitude()
    axes.plot([0, 0.5], [0, 1], ":", color=GREY)
    axes.plot(frequency, amplitude.cumsum() / amplitude.sum(), color=OURS)
    axes.set(xlim=(0, 0.5), ylim=(0, 1), xlabel=FREQUENCY, ylabel="Cumulative share of amplitude")


def _maximum_entropy(axes: Axes, sample: Sample) -> None:
    frequency, density = sample.spectra.maximum_entropy(sample.years.size // 3, points=2000)
    plot_spectrum(axes, frequency, density, "Density (thousands² × years)")
    decades = np.log10(density)
    axes.set(yscale="log", ylim=(10 ** np.floor(decades.min()), 10 ** np.ceil(decades.max())))
    axes.minorticks_off()


Plot = Callable[["Axes", Sample], None]
PLOTS: dict[Plot, str] = {
    _series: "CPUE and its linear trend (dashed)",
    _detrended: "residuals from the trend, by year",
    _against_trend: "residuals against the trend",
    _periodogram: "periodogram of the residuals",
    _cumulative: "cumulative periodogram of the residuals",
    _amplitude: "Fourier amplitude spectrum of the residuals",
    _cumulative_amplitude: "cumulative Fourier amplitude spectrum, with the line of white noise",
    _maximum_entropy: "maximum entropy spectrum of the residuals",
}
SIMULATED_PLOTS = (_series, _cumulative, _amplitude, _maximum_entropy)


def _first_figure(place: int) -> int:
    return 1 if place == 0 else len(PLOTS) + 1 + (place - 1) * len(SIMULATED_PLOTS)


# By number, each figure's place in `samples` and its plot.
FIGURES = {
    number: (place, plot)
    for place in range(len(SAMPLES) + 1)
    for number, plot in enumerate(SIMULATED_PLOTS if place else PLOTS, start=_first_figure(place))
}


def _draw(plot: Plot, sample: Sample, sheet: Sheet) -> None:
    sheet.set_layout_engine("none")
    plot(sheet.add_axes((0.11, 0.18, 0.86, 0.72)), sample)


def spectral_figure(number: int, parameters: Parameters) -> Figure:
    """One of Figures B-1 to B-36."""
    place, plot = FIGURES[number]
    sample = samples(parameters)[place]
    verdict = "fails" if sample.spectra.departure() > sample.spectra.limit() else "passes"
    order = f", of order {sample.years.size // 3}" if plot is _maximum_entropy else ""
    return Figure(
        f"Figure B-{number}",
        f"{sample.name}: {PLOTS[plot]}{order}.",
        partial(_draw, plot, sample),
        alt=f"A plot of the {PLOTS[plot]}. The series {verdict} the test for white noise, and its strongest "
        f"period is {sample.period:.1f} years.",
        size=(6.4, 2.6),
        made_by=name_of(Spectra),
    )


def spectral_figures(parameters: Parameters, places: range = range(len(SAMPLES) + 1)) -> Iterator[Figure]:
    """Figures B-1 to B-36, or those of some `places` in `samples`."""
    return (spectral_figure(number, parameters) for number, (place, _) in FIGURES.items() if place in places)


def table_b_1(parameters: Parameters) -> Table:
    rows = {
        f"B-{_first_figure(place)} to B-{_first_figure(place + 1) - 1}": {
            "Series": sample.name,
            "Departure": float(sample.spectra.departure()),
            "5% limit": sample.spectra.limit(),
            "Period, years": sample.period,
        }
        for place, sample in enumerate(samples(parameters))
    }
    return Table(
        "Table B-1",
        "The series that the figures examine. For each, we add the largest departure of its cumulative "
        "periodogram from that of white noise, the departure that would be significant at the 5% level, and "
        "the period of its strongest cycle.",
        pd.DataFrame.from_dict(rows, orient="index").rename_axis("Figures"),
        digits={"Departure": 3, "5% limit": 3, "Period, years": 1},
        marks=[as_input("This column only lists the figures.", columns=["Series"])],
    )


def cycling_share(spec: RunSpec) -> float:
    """The share of the replicates on show that fail the test for white noise."""
    found = spectra(shown_run(spec)[0].cpue)
    return float(np.mean(found.departure() > found.limit()))


@cached
def _repeated_periods(spec: RunSpec, repeats: int) -> np.ndarray:
    runs = repeated_runs(spec, repeats)
    return np.concatenate([spectra(_joined(run, SAMPLES[-1][2])).dominant_period() for run in runs])


def spectral_claims(parameters: Parameters) -> Table:
    real, *_, longest = (sample.spectra for sample in samples(parameters))
    low, high, highest = (run_spec(case, alpha, parameters) for case, alpha in ((5, 1.25), (5, 20), (1, 30)))

    def timing(period: np.ndarray) -> dict[str, np.ndarray]:
        return {"Period of Run 32, years": period, HALF_PERIOD: period / 2}

    values = {
        "The Hudson series has no cycle, even at the 20% level": bool(real.departure() < real.limit(0.2)),
        "With α = 30 (Run 32), at least 90% of the Replicates show a cycle": cycling_share(highest) >= 0.9,
        "With α = 20 (Run 48), some Replicates show a cycle, but fewer than half": 0
        < cycling_share(high)
        < 0.5,
        "With α = 1.25 (Run 46), fewer than 10% of the Replicates show a cycle": cycling_share(low) < 0.1,
        **{claim: float(value) for claim, value in timing(longest.dominant_period()).items()},
    }
    return claims(
        "spectra",
        "What the testimony says about cycles, as we compute it.",
        values,
        envelope=claim_envelopes(timing(_repeated_periods(highest, parameters.repeats))),
        marks=[uncounted("This is half of the period above.", rows=[HALF_PERIOD])],
        notes=[
            "The authors tested only a few Replicates. We test them all, and the percentages are our reading "
            "of their words."
        ],
        title="Statements about cycles",
    )
