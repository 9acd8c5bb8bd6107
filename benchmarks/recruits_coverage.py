"""How often the limits of a Ricker fit hold the truth, and how often a trend is found, as Markdown rows.

    python benchmarks/recruits_coverage.py [STOCKS [SEED]]

Each stock has 30 broods, ln α = 1.5 and errors with a standard deviation of 0.6. Its fish return at age 4,
and from 20% to 70% of each run is caught, so its spawners descend from its own recruits.
"""

import sys

import numpy as np

from repro.forecast import fit_recruitment, reference_points

LOG_ALPHA, BETA, SIGMA, BROODS, AGE, WARM_UP = 1.5, 2e-4, 0.6, 30, 4, 20
CASES = (
    (0.0, 0.0),
    (0.3, 0.0),
    (0.6, 0.0),
    (0.8, 0.0),
    (0.0, -0.05),
)  # correlation, and trend in ln α a year


def simulate(rho: float, trend: float, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    spawners, recruits, error = [], [LOG_ALPHA / BETA] * AGE, rng.normal(0, SIGMA)
    for year in range(-WARM_UP, BROODS):
        error = rho * error + rng.normal(0, SIGMA * np.sqrt(1 - rho**2))
        spawners.append(recruits[-AGE] * rng.uniform(0.3, 0.8))
        shift = trend * (max(year, 0) - (BROODS - 1) / 2)
        recruits.append(spawners[-1] * np.exp(LOG_ALPHA + shift - BETA * spawners[-1] + error))
    return np.array(spawners[-BROODS:]), np.array(recruits[-BROODS:])


def outcomes(spawners: np.ndarray, recruits: np.ndarray) -> list[bool]:
    truth, held = reference_points(LOG_ALPHA, BETA), []
    for errors in ("independent", "ar1"):
        fit = fit_recruitment(spawners, recruits, errors=errors)
        limits = {name: fit.interval(name) for name in ("smsy", "umsy")}
        held += [lower <= truth[name] <= upper for name, (lower, upper) in limits.items()]
    return [*held, fit.trend.p_if_independent < 0.05, fit.trend.p < 0.05]


def main(stocks: int = 1000, seed: int = 2026) -> None:
    print(
        "| Correlation | True trend | Independent: Smsy held | Umsy held | AR(1): Smsy held | Umsy held "
        "| Trend found, by the t test | By our test |\n|--:|--:|--:|--:|--:|--:|--:|--:|"
    )
    rng = np.random.default_rng(seed)
    for rho, trend in CASES:
        shares = np.mean([outcomes(*simulate(rho, trend, rng)) for _ in range(stocks)], axis=0)
        print(f"| {rho:g} | {trend:g} | {' | '.join(f'{share:.1%}' for share in shares)} |", flush=True)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
