"""`repro vpa`: a VPA, how far it can be trusted, its retrospective pattern, and what that hangs on."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass
from typing import Any

import pandas as pd

from repro.common.checks import check_count
from repro.common.errors import held_warnings, unknown_name, warn
from repro.common.phrases import counted, listed, quoted
from repro.exhibits import Exhibit
from repro.readers.assessment import Assessment, assessment_name, read_stock
from repro.readers.surveys import SurveyOptions
from repro.stock.analysis import Analysis, amount, errors_naming, plain_table, recorded
from repro.stock.labels import INPUTS, QUANTITIES
from repro.stock.vpa_checks import checked
from repro.vpa import (
    Bootstrap,
    ChangeScan,
    Influence,
    Model,
    Retrospective,
    Stock,
    change_scan,
    local_influence,
    retrospective,
)
from repro.vpa.model import plus_group_rule
from repro.vpa.resampling import check_confidence, check_replicates
from repro.vpa.rho import RHO_DEFINITIONS
from repro.vpa.stock import changed
from repro.vpa.tables import span

__all__ = ["VpaAnalysis", "vpa"]

YEARS_PRINTED = 5
NEGLIGIBLE_RHO = 0.01
DO_NOT_RELY = "Do not rely on these numbers."


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class VpaAnalysis(Analysis):
    """What `vpa` returns.

    - `retrospective`: the `repro.vpa.Retrospective`. Its `base` is the fit to all years, and its `model`
      holds the F rules that were used.
    - `trouble`: None, or why the numbers are not to be relied on.
    - `rho`: Mohn's rho of `abundance`, `fbar` and, with weights and maturity, `ssb`, by `rho_definition`.
    - `influence`: the `repro.vpa.Influence`, or None if a run did not converge inside its bounds.
    - `bootstrap`: the `repro.vpa.Bootstrap` behind the intervals of this `confidence`, or None.
    - `rho_noise`: its `rho_test` of each quantity, or None.
    - `other_rules`: the table of `repro.vpa.other_rules`.
    - `hangs_on`: a sentence on those that would change the answer, unless none would or `trouble` has it.
    - `change`: the `repro.vpa.ChangeScan`, if one was asked for.
    """

    retrospective: Retrospective
    rho: dict[str, float]
    rho_definition: str
    influence: Influence | None
    trouble: str | None = None
    bootstrap: Bootstrap | None = None
    confidence: float = 0.95
    rho_noise: pd.DataFrame | None = None
    other_rules: pd.DataFrame | None = None
    hangs_on: str | None = None
    change: ChangeScan | None = None
    _on_the_oldest_age: str | None = None

    _command = "vpa"
    _title = "VPA, retrospective pattern and local influence"

    @property
    def summary(self) -> pd.DataFrame:
        """The base fit's summary by year, with the bootstrap's limits as `ssb_lower` and so on."""
        columns = {}
        for name, values in self.retrospective.base.summary.items():
            columns[name] = values
            if self.bootstrap and name in ("fbar", self._size):
                columns |= dict(self.bootstrap.interval(name, self.confidence).add_prefix(f"{name}_").items())
        return pd.DataFrame(columns)

    @property
    def _size(self) -> str:
        return "ssb" if "ssb" in self.rho else "abundance"

    def to_dict(self) -> dict[str, Any]:
        retro, stock = self.retrospective, self.retrospective.stock
        by_year = self.summary.to_dict()
        series = (
            "ssb",
            "ssb_lower",
            "ssb_upper",
            "fbar",
            "fbar_lower",
            "fbar_upper",
            "recruits",
            "abundance",
        )
        found: dict[str, Any] = {"trouble": self.trouble, "warnings": list(self.warnings)}
        found |= {name: by_year.get(name) for name in series}
        found |= {
            "confidence": self.confidence,
            "rho": {name: self.rho.get(name) for name in QUANTITIES},
            "rho_definition": self.rho_definition,
            "rho_noise": None if self.rho_noise is None else self.rho_noise.to_dict("index"),
            "peels": len(retro.fits) - 1,
            "ages": stock.ages,
            "plus_group": stock.ages[-1] if stock.plus_group else None,
            "surveys": [survey.name for survey in stock.surveys],
            "model": asdict(retro.model),
            "other_rules": None if self.other_rules is None else self.other_rules.to_dict("index"),
            "slope_percent": None if self.influence is None else self.influence.slopes.to_dict(),
        }
        if scan := self.change:
            keys = ("input", "onset", "factor", "p", "detected", "too_noisy", "trouble")
            found["change"] = {key: getattr(scan, key) for key in keys} | {
                "rivals": scan.rivals.to_dict("records")
            }
        return found

    def _findings(self) -> list[str]:
        findings = [f"{DO_NOT_RELY} {self.trouble}"] if self.trouble else []
        findings.append(
            " ".join(
                filter(None, [self._on_the_fit(), self._on_the_oldest_age, self.hangs_on, self._on_rho()])
            )
        )
        if self.change:
            findings.append("Change scan. " + " ".join(str(self.change).splitlines()))
        findings.append(" ".join(str(self.retrospective.model).splitlines()))
        if self.influence:
            slopes = self.influence.slopes[self.retrospective.quantities[-1]].sort_values(ascending=False)
            ranked = ", ".join(f"{INPUTS[scheme]} {slope:.3g}%" for scheme, slope in slopes.items())
            findings.append(
                f"The steepest slope of the rho of {QUANTITIES[str(slopes.name)]}, in percent of rho, by "
                f"input: {ranked}."
            )
        return findings

    def _on_the_fit(self) -> str:
        stock, last, size = self.retrospective.stock, self.summary.iloc[-1], self._size
        ages = span(stock.ages) + (
            "+ (the oldest is a plus group)" if stock.plus_group else " (no plus group)"
        )
        limits = ""
        if self.bootstrap:
            lower, upper = amount(last[f"{size}_lower"]), amount(last[f"{size}_upper"])
            limits = f" ({100 * self.confidence:g}% interval {lower} to {upper}, for survey noise alone)"
        return (
            f"VPA of {span(stock.years)}, ages {ages}, tuned to {self.retrospective.base.observations} "
            f"survey values. The {QUANTITIES[size]} of {stock.years[-1]} is {amount(last[size])}{limits}."
        )

    def _on_rho(self) -> str:
        rhos = ", ".join(f"{label} {self.rho[q]:z.3f}" for q, label in QUANTITIES.items() if q in self.rho)
        peels = span(list(self.retrospective.fits)[:-1])
        sentence = f"Mohn's rho ({self.rho_definition}) of the runs to {peels}: {rhos}."
        if self.rho_noise is None:
            return sentence
        test = self.rho_noise.loc[self._size]
        noise = f"noise alone gives ({test['lower']:z.2f} to {test['upper']:z.2f}; p = {test['p']:.2g})"
        is_larger = abs(test["rho"]) > test[["lower", "upper"]].abs().min()
        if abs(self.retrospective.rho(self._size)) < NEGLIGIBLE_RHO:
            verdict = "too small to matter"
        elif test["p"] <= 1 - self.confidence:
            verdict = (
                f"{'larger than' if is_larger else 'unlike what'} {noise}: an assumption is likely to be "
            )
            verdict += "wrong, and the interval too narrow"
        else:
            verdict = f"no larger than {noise}"
        return f"{sentence} That of {QUANTITIES[self._size]} is {verdict}."

    def _short_table(self) -> str:
        return plain_table(self.summary.tail(YEARS_PRINTED).reset_index())

    def _exhibits(self) -> Iterator[Exhibit]:
        from repro.stock.reports import assessment as report

        retro = self.retrospective
        yield report.stock_figure(retro.base, self.bootstrap, self.confidence)
        yield from report.retrospective_exhibits(retro, self.rho_definition, self.rho_noise, self.confidence)
        if self.other_rules is not None and len(self.other_rules):
            yield report.other_rules_table(self.other_rules, self._size)
        if self.change:
            yield from report.scan_exhibits(self.change)
        yield from report.survey_exhibits(retro)
        if self.influence:
            yield from report.influence_exhibits(retro, self.influence)
        yield from report.fitted_tables(retro, self.summary, self.confidence)


@recorded
def vpa(
    source: Assessment,
    *,
    years: tuple[int, int] | None = None,
    ages: tuple[int, int] | None = None,
    natural_mortality: float | None = None,
    plus_group: int | str | None = None,
    surveys: Sequence[str] | None = None,
    survey_options: SurveyOptions | None = None,
    model: Model | None = None,
    peels: int = 5,
    rho: str = "ices",
    scan: bool = False,
    confidence: float = 0.95,
    replicates: int = 200,
    seed: int = 0,
) -> VpaAnalysis:
    """Fit a VPA, say how far it can be trusted, and find what its retrospective pattern hangs on.

    - `source` and the six arguments after it: as for `repro.readers.read_assessment`.
    - `model`: a `repro.vpa.Model`. The F rules that it leaves open follow from the ages.
    - `peels`: how many last years to take off, one at a time.
    - `rho`: a `definition` of `repro.vpa.mohns_rho`.
    - `scan`: whether to run `repro.vpa.change_scan`.
    - `confidence`, `replicates`, `seed`: of `repro.vpa.bootstrap`. With no replicates there are no intervals.

    Examples
    --------
    >>> from repro import stock
    >>> result = stock.vpa(stock.EXAMPLES / "lowestoft", ages=(1, 8))
    >>> list(result.retrospective.fits)
    [2019, 2020, 2021, 2022, 2023, 2024]
    """
    if rho not in RHO_DEFINITIONS:
        raise unknown_name("definition of rho", rho, RHO_DEFINITIONS)
    check_confidence(confidence)
    check_count("seed", seed, 0)
    if replicates != 0:
        check_replicates(replicates)
    name, model = assessment_name(source), model or Model()
    with held_warnings(reissue=True) as warned:
        stock, ignored = read_stock(
            source, years, ages, natural_mortality, plus_group, surveys, survey_options, model
        )
        with errors_naming(name):
            if plus_group_rule(model, stock) == "xsa":
                stock = _without_plus_group_indices(stock)
            retro = retrospective(stock, model, peels=peels)
            rhos = {quantity: retro.rho(quantity, definition=rho) for quantity in retro.quantities}
            influence = None if retro.trouble else local_influence(retro, definition=rho)
            change = change_scan(stock, retro.model, seed=seed) if scan else None
            # One who asks for no plus group is told of the doubt, but taken at their word.
            checks = checked(
                retro, None if plus_group == "none" else ignored, rho, replicates, confidence, seed
            )
        if influence is None:
            warn(
                "Influence needs every run to converge inside its bounds, so it was left out. Try other "
                "--estimated-ages, --ages or --years, or fewer --peels."
            )
        if trouble := " ".join(checks.cautions):
            warn(f"{DO_NOT_RELY} {trouble}")
        if checks.hangs_on:
            warn(checks.hangs_on)
    return VpaAnalysis(
        source=name,
        warnings=tuple(warned),
        retrospective=retro,
        rho=rhos,
        rho_definition=rho,
        influence=influence,
        trouble=trouble or None,
        bootstrap=checks.bootstrap,
        confidence=confidence,
        rho_noise=checks.rho_noise,
        other_rules=checks.other_rules,
        hangs_on=checks.hangs_on,
        change=change,
        _on_the_oldest_age=ignored if plus_group == "none" else None,
    )


def _without_plus_group_indices(stock: Stock) -> Stock:
    """The XSA rule gives them no weight. Taken out, they cannot show in the report as if they were fitted."""
    age = stock.ages[-1]
    having = [survey for survey in stock.surveys if not survey.ages and age in survey.index]
    if not having:
        return stock
    count = sum(survey.index[age].count() for survey in having)
    warn(
        f"Left out {counted(count, 'survey value')} at age {age}+, of "
        f"{listed(quoted(s.name) for s in having)}: the XSA rule does not tune the plus group. "
        "--plus-group-rule linked does."
    )
    surveys = [
        changed(survey, index=survey.index.drop(columns=age)) if survey in having else survey
        for survey in stock.surveys
    ]
    fields: dict[str, Any] = vars(stock) | {"surveys": surveys}
    return Stock(**fields)
