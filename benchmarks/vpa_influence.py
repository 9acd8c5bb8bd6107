"""Exact local influence against central-difference refits, and its growth with the length of the series.

Run `python benchmarks/vpa_influence.py`. Times are CPU seconds on one thread. Exits 1 if a target is missed.
"""

import sys
import time
import tracemalloc
from collections.abc import Callable

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from repro import vpa
from repro.documents import herring
from repro.vpa.newton import minimise
from repro.vpa.objective import cohorts_of
from repro.vpa.perturbation import perturbed_problem
from repro.vpa.rho import rho_and_partials

DEFINITION = "sum_over_peel"
CELLS_PER_SCHEME = 10
NUDGE = 1e-4
LONGER = 10


def least_seconds(work: Callable[[], object], repeats: int) -> float:
    times = []
    for _ in range(repeats):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return min(times)


def refitted_rhos(retro: vpa.Retrospective, scheme: str, multipliers: np.ndarray) -> np.ndarray:
    """The library's quickest refit: plain arrays, all peels at once, started at the solution."""
    problem, last = perturbed_problem(retro._problem, scheme, multipliers), retro._solution.last
    found = minimise(problem, last, retro._solution.log_survivors)
    cohorts = cohorts_of(problem, last, found.log_survivors)
    runs = [quantity.value(cohorts)[last[:-1]] for quantity in retro._quantities.values()]
    return np.array([rho_and_partials(values.diagonal(), values[:, -1], DEFINITION)[0] for values in runs])


def against_refits() -> bool:
    retro = herring.assess(herring.Parameters()).retro
    exact_seconds = least_seconds(lambda: vpa.local_influence(retro, definition=DEFINITION), 20)
    influence, rng = vpa.local_influence(retro, definition=DEFINITION), np.random.default_rng(0)
    refit_seconds, worst, inputs = 0.0, 0.0, 0
    for scheme in vpa.SCHEMES:
        exact = np.array([influence[scheme, quantity]._gradient for quantity in retro.quantities])
        size = exact.shape[1]
        for cell in [np.abs(exact[-1]).argmax(), *rng.choice(size, CELLS_PER_SCHEME - 1, replace=False)]:
            nudge = NUDGE * (np.arange(size) == cell)
            start = time.process_time()
            up, down = (refitted_rhos(retro, scheme, 1 + side * nudge) for side in (1, -1))
            refit_seconds += (time.process_time() - start) * size / CELLS_PER_SCHEME
            error = np.abs((up - down) / (2 * NUDGE) - exact[:, cell]) / np.abs(exact).max(axis=1)
            worst = max(worst, error.max())
        inputs += size
    sampled = CELLS_PER_SCHEME * len(vpa.SCHEMES)
    print(f"Herring, twelve gradients in {inputs} inputs: {exact_seconds:.4f} s")
    print(f"Central-difference refits, scaled from {sampled} inputs: {refit_seconds:.1f} s")
    print(f"  (in each scheme, the largest element for SSB and {CELLS_PER_SCHEME - 1} at random)")
    print(f"Speed-up: {refit_seconds / exact_seconds:,.0f} (target 1,000)")
    print(f"Worst difference, relative to the largest element: {worst:.1e} (target 1e-6)")
    return refit_seconds / exact_seconds >= 1000 and worst <= 1e-6


def steady_stock(years: int) -> vpa.Stock:
    """Ten ages and three noisy surveys, like the herring, for any number of years."""
    rng = np.random.default_rng(years)
    recruits = rng.lognormal(7, 0.5, years + 9)
    numbers = pd.DataFrame({age: recruits[10 - age :][:years] * np.exp(-0.6 * age) for age in range(1, 11)})
    surveys = [
        vpa.Survey(str(timing), (numbers * rng.lognormal(0, 0.4, numbers.shape)).loc[:, 2:8], timing=timing)
        for timing in (0, 0.25, 0.8)
    ]
    return vpa.Stock(numbers * np.exp(-0.1) * -np.expm1(-0.4), surveys)


def cost(years: int, peels: int) -> np.ndarray:
    """Seconds and peak megabytes of the retrospective and its influence."""
    stock = steady_stock(years)

    def work() -> None:
        vpa.local_influence(vpa.retrospective(stock, peels=peels))

    seconds = least_seconds(work, 3)
    tracemalloc.start()
    work()
    megabytes = tracemalloc.get_traced_memory()[1] / 1e6
    tracemalloc.stop()
    print(f"{years} years, {peels} peels: {seconds:.3f} s, {megabytes:.1f} MB")
    return np.array([seconds, megabytes])


def growth() -> bool:
    short, met = cost(39, 10), True
    for peels in (10, 10 * LONGER):
        ratios = cost(39 * LONGER, peels) / short
        print(f"  time x {ratios[0]:.1f}, memory x {ratios[1]:.1f} (quadratic is x {LONGER**2})")
        met &= bool((ratios <= LONGER**2).all())
    return met


if __name__ == "__main__":
    with threadpool_limits(1):
        sys.exit(0 if all([against_refits(), growth()]) else 1)
