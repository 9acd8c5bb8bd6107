"""`repro vpa`: a VPA, how far it can be trusted, its retrospective pattern, and what that is sensitive to."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd

from repro.common.checks import check_count
from repro.common.errors import InputError, held_warnings, unknown_name, warn
from repro.common.options import either, option
from repro.common.phrases import counted, listed, quoted
from repro.common.provenance import without_folders
from repro.exhibits import Exhibit
from repro.readers.assessment import Assessment, TuningFiles, assessment_name, read_stock
from repro.readers.lowestoft import is_table
from repro.readers.missing_catches import described
from repro.readers.source import as_file
from repro.readers.surveys import SurveyOptions
from repro.stock import vpa_words as words
from repro.stock.analysis import Analysis, errors_naming, plain_table, recorded
from repro.stock.labels import QUANTITIES
from repro.stock.vpa_checks import Resampling, checked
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
from repro.vpa.survey_errors import persistence_limits

__all__ = ["VpaAnalysis", "vpa"]

YEARS_PRINTED = 5
DO_NOT_RELY = "Do not rely on these numbers."


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class VpaAnalysis(Analysis):
    """A VPA of your own data, with its intervals, retrospective analysis and diagnostics.

    This is what ``repro.stock.vpa`` returns. It prints its main results in a few paragraphs.

    Parameters
    ----------
    source : str
        The path that was read, or a phrase that describes the tables.
    warnings : tuple of str
        The text of each warning about the data or the fit.
    retrospective : repro.vpa.Retrospective
        The runs. Its ``base`` is the fit to all the years, and its ``model`` holds the F rules that were
        used.
    rho : dict
        Mohn's rho of ``abundance``, ``fbar``, ``recruits`` and, given weights and maturity, ``ssb``.
    rho_definition : str
        The definition of rho, as in ``repro.vpa.mohns_rho``.
    influence : repro.vpa.Influence or None
        The local influence of each input on rho. It is None if a run did not converge inside its bounds.
    trouble : str or None
        Why the numbers are not to be relied on, if they are not.
    bootstrap : repro.vpa.Bootstrap or None
        The refits behind the intervals.
    confidence : float
        The confidence level of the intervals in ``summary`` and in the report.
    rho_noise : pandas.DataFrame or None
        The bootstrap's ``rho_test``, with a row for each quantity.
    other_rules : pandas.DataFrame or None
        The table of ``repro.vpa.other_rules``.
    hangs_on : str or None
        A sentence on the F rules that would change the answer, unless none would or ``trouble`` says so.
    change : repro.vpa.ChangeScan or None
        The change scan, if one was asked for.
    name : str
        The name of the stock, which heads the report.
    _on_the_oldest_age, _remarks, _given_model, _estimates_persistence : object
        For internal use.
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
    name: str = "Stock"
    _on_the_oldest_age: str | None = None
    _remarks: tuple[str, ...] = ()
    _given_model: Model = field(default_factory=Model)
    _estimates_persistence: bool = True

    _command = "vpa"
    _title = "virtual population analysis"

    @property
    def summary(self) -> pd.DataFrame:
        """The base fit's summary by year, with the limits of Fbar and SSB as ``ssb_lower`` and so on."""
        columns = {}
        for name, values in self.retrospective.base.summary.items():
            columns[name] = values
            if self.bootstrap and name in ("fbar", self._size):
                columns |= dict(self.bootstrap.interval(name, self.confidence).add_prefix(f"{name}_").items())
        return pd.DataFrame(columns)

    def to_frame(self) -> pd.DataFrame:
        """Give the history of the stock as a table.

        Returns
        -------
        pandas.DataFrame
            The ``summary``, with a row for each year, followed by the limits of recruitment.
        """
        if not self.bootstrap:
            return self.summary
        return self.summary.join(self.interval("recruits", self.confidence).add_prefix("recruits_"))

    def interval(self, quantity: str, confidence: float = 0.95) -> pd.DataFrame:
        """Give the bootstrap interval of one quantity in each year.

        Parameters
        ----------
        quantity : {"ssb", "fbar", "recruits", "abundance"}
            The quantity to give.
        confidence : float, default 0.95
            The confidence level, between 0 and 1.

        Returns
        -------
        pandas.DataFrame
            Years down, with the columns ``lower`` and ``upper``.
        """
        if self.bootstrap is None:
            raise InputError("There are no intervals. They need a sound fit, and replicates above 0.")
        return self.bootstrap.interval(quantity, confidence)

    @property
    def _size(self) -> str:
        return words.size_of(self.retrospective)

    def to_dict(self) -> dict[str, Any]:
        """Give the results as the command prints them with ``--json``.

        Returns
        -------
        dict
            The keys are listed in the manual's page on ``repro vpa``.
        """
        retro, stock = self.retrospective, self.retrospective.stock
        by_year = self.to_frame().to_dict()
        series = (
            "ssb",
            "ssb_lower",
            "ssb_upper",
            "fbar",
            "fbar_lower",
            "fbar_upper",
            "recruits",
            "recruits_lower",
            "recruits_upper",
            "abundance",
        )
        found: dict[str, Any] = {"trouble": self.trouble, "warnings": list(self.warnings)}
        found |= {name: by_year.get(name) for name in series}
        found |= {
            "name": self.name,
            "confidence": self.confidence,
            "persistence": self.bootstrap.persistence if self.bootstrap else None,
            "rho": {name: self.rho.get(name) for name in (*QUANTITIES, "recruits")},
            "rho_definition": self.rho_definition,
            "rho_noise": None if self.rho_noise is None else self.rho_noise.to_dict("index"),
            "peels": len(retro.fits) - 1,
            "ages": stock.ages,
            "plus_group": stock.ages[-1] if stock.plus_group else None,
            "surveys": [survey.name for survey in stock.surveys],
            "survey_sd": retro.base.residual_summary["sd"].to_dict(),
            "model": asdict(retro.model),
            "other_rules": None if self.other_rules is None else self.other_rules.to_dict("index"),
            "slope_percent": None if self.influence is None else self.influence.slopes.to_dict(),
        }
        if scan := self.change:
            keys = ("input", "onset", "factor", "p", "detected", "too_noisy", "trouble", "persistence")
            found["change"] = {key: getattr(scan, key) for key in keys} | {
                "rivals": scan.rivals.to_dict("records")
            }
        return found

    def _findings(self) -> list[str]:
        return [*self._main_findings(), *filter(None, self._findings_by_section().values())]

    def _main_findings(self) -> list[str]:
        answer = words.on_the_fit(self.retrospective, self.bootstrap, self.confidence)
        if self.rho_noise is not None and words.has_a_pattern(
            self.retrospective, self.rho_noise, self.confidence
        ):
            answer += (
                " It has a retrospective pattern, so the real uncertainty is greater than that interval."
            )
        answer = " ".join(filter(None, [answer, self._on_the_oldest_age, *self._remarks, self.hangs_on]))
        return [f"{DO_NOT_RELY} {self.trouble}", answer] if self.trouble else [answer]

    def _findings_by_section(self) -> dict[str, str]:
        retro = self.retrospective
        on_rho = words.on_rho(retro, self.rho, self.rho_definition)
        if self.rho_noise is not None:
            on_rho += " " + words.on_rho_and_noise(retro, self.rho_noise, self.confidence)
        return {
            "retrospective": on_rho,
            "surveys": words.on_the_surveys(retro.base, self.bootstrap, self._estimates_persistence),
            "scan": "Change scan. " + " ".join(str(self.change).splitlines()) if self.change else "",
            "rules": " ".join(str(retro.model).splitlines()),
            "influence": words.on_influence(retro, self.influence) if self.influence else "",
        }

    def _short_table(self) -> str:
        return plain_table(self.summary.tail(YEARS_PRINTED).reset_index())

    def _sections(self) -> list[tuple[str, str, list[Exhibit]]]:
        """Each section of the report: its heading, its paragraph and its exhibits."""
        from repro.stock.reports import assessment as report
        from repro.stock.reports import assessment_tables as tables

        retro, said = self.retrospective, self._findings_by_section()
        quantities = ("recruits", "fbar", self._size) if self.bootstrap else ()
        limits = {quantity: self.interval(quantity, self.confidence) for quantity in quantities}
        peeled = report.retrospective_exhibits(
            retro, self.rho_definition, self.rho_noise, limits, self.confidence
        )
        surveys = [*report.survey_exhibits(retro), *report.leave_one_out_exhibits(retro, self._given_model)]
        rules: list[Exhibit] = [report.selectivity_figure(retro.base)]
        if self.other_rules is not None and len(self.other_rules):
            rules.append(report.other_rules_table(self.other_rules, self._size))
        sections: list[tuple[str, str, list[Exhibit]]] = [
            ("Summary", "", [report.stock_figure(retro.base, limits, self.confidence)]),
            ("Retrospective analysis", said["retrospective"], list(peeled)),
            ("The surveys", said["surveys"], surveys),
            ("Selectivity and the F rules", said["rules"], rules),
        ]
        if self.change:
            paragraph = said["scan"].removeprefix("Change scan. ")
            sections.append(("Did an input change?", paragraph, list(report.scan_exhibits(self.change))))
        sections.append(
            ("Tables of estimates", "", list(tables.fitted_tables(retro, self.to_frame(), self.confidence)))
        )
        if self.influence:
            exhibits = list(report.influence_exhibits(retro, self.influence))
            sections.append(("Local influence", said["influence"], exhibits))
        return sections

    def _exhibits(self) -> Iterator[Exhibit]:
        for _, _, exhibits in self._sections():
            yield from exhibits

    def _heading(self) -> str:
        return f"{self.name}: {self._title}"

    def _blocks(self) -> list[str | Exhibit]:
        from repro.presentation.text import literal

        (_, _, summary), *sections = self._sections()
        blocks: list[str | Exhibit] = [*map(literal, self._main_findings()), *summary]
        if self.trouble:
            blocks[0] = f"**{DO_NOT_RELY}** {literal(self.trouble)}"
        blocks += [f"Data: {literal(without_folders(self.source))}", *self._list_of_warnings()]
        for heading, paragraph, exhibits in sections:
            blocks += [f"## {heading}", *filter(None, [literal(paragraph)]), *exhibits]
        return blocks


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
    tuning_file: TuningFiles | None = None,
    fill_catches: bool = False,
    model: Model | None = None,
    peels: int = 5,
    rho: str = "ices",
    scan: bool = False,
    confidence: float = 0.95,
    replicates: int = 200,
    seed: int = 0,
    persistence: float | None = None,
    name: str | None = None,
) -> VpaAnalysis:
    """Fit a VPA to your own data, and say how far it can be trusted.

    This is what ``repro vpa`` runs. It reads the data, fits the VPA and its retrospective runs, bootstraps
    them, tries other F rules, and finds the inputs to which the retrospective pattern is most sensitive.

    Parameters
    ----------
    source : path, TableFile, pandas.DataFrame or dict
        The catches, biology and surveys, in any form that ``repro.readers.read_assessment`` reads.
    years, ages : tuple of (int, int), optional
        The first and last year, and the first and last age, to use. The default is all of them.
    natural_mortality : float, optional
        One M, per year, for all years and ages. It replaces any that the source gives.
    plus_group : int or "none", optional
        The age into which all older ages are collapsed. The default is as in ``read_assessment``.
    surveys : sequence of str, optional
        The names of the surveys to use. The default is all of them.
    survey_options : dict, optional
        For each survey's name, a dict of its options, as in ``read_assessment``.
    tuning_file : path or sequence of paths, optional
        The files to read the surveys from, in place of those that the folder or its index would give.
    fill_catches : bool, default False
        Whether to estimate a few missing catches from those around them. Otherwise they are refused.
    model : repro.vpa.Model, optional
        The F rules and the weighting of the surveys. Whatever it leaves open follows from the data.
    peels : int, default 5
        The number of years that the retrospective analysis removes, one at a time.
    rho : {"ices", "sum_over_peel", "sum_over_base"}, default "ices"
        The definition of Mohn's rho, as in ``repro.vpa.mohns_rho``.
    scan : bool, default False
        Whether to run ``repro.vpa.change_scan``.
    confidence : float, default 0.95
        The confidence level of the intervals.
    replicates : int, default 200
        The number of bootstrap replicates. With 0 there are no intervals, and rho is not tested.
    seed : int, default 0
        The seed of the bootstrap and of the scan.
    persistence : float, optional
        The lag-1 autocorrelation of the survey errors, from 0 (independent years) to 0.9. By default it is
        estimated.
    name : str, optional
        The name of the stock, for the report. The default is the name of its folder or file.

    Returns
    -------
    VpaAnalysis
        The results, which can be printed, shown in Jupyter or written as a report.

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
    persistence_limits(persistence)
    place, model = assessment_name(source), model or Model()
    if model.weighting == "variance" and any("weight" in each for each in (survey_options or {}).values()):
        raise InputError(
            "Weighting by variance sets the weight of every survey. Leave out either that or "
            f"{either('--survey-weight', 'the weights in survey_options')}."
        )
    with held_warnings(reissue=True) as warned:
        stock, ignored, filled = read_stock(
            source,
            years,
            ages,
            natural_mortality,
            plus_group,
            surveys,
            survey_options,
            tuning_file,
            fill_catches,
            model,
        )
        with errors_naming(place):
            if plus_group_rule(model, stock) == "xsa":
                stock = _without_plus_group_indices(stock)
            retro = retrospective(stock, model, peels=peels)
            rhos = {
                quantity: retro.rho(quantity, definition=rho) for quantity in (*retro.quantities, "recruits")
            }
            influence = None if retro.trouble else local_influence(retro, definition=rho)
            change = change_scan(stock, retro.model, seed=seed, persistence=persistence) if scan else None
            # One who asks for no plus group is told of the doubt, but taken at their word.
            how = Resampling(replicates, confidence, seed, persistence)
            checks = checked(retro, None if plus_group == "none" else ignored, rho, how)
        if influence is None:
            warn(
                "Local influence was left out, because it needs every run to converge inside its bounds. Try "
                f"estimating fewer ages ({either('--estimated-ages', 'Model(estimated_ages=...)')}) or "
                f"taking fewer peels ({option('peels')})."
            )
        if trouble := " ".join(checks.cautions):
            warn(f"{DO_NOT_RELY} {trouble}")
        for sentence in filter(None, [checks.on_weights, checks.hangs_on]):
            warn(sentence)
    remarks = [checks.on_weights] if checks.on_weights else []
    if filled.any(axis=None):
        remarks.insert(0, f"The missing catches {described(filled)} were filled in by estimation.")
    return VpaAnalysis(
        source=place,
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
        name=name or _usual_name(source),
        _on_the_oldest_age=ignored if plus_group == "none" else None,
        _remarks=tuple(remarks),
        _given_model=model,
        _estimates_persistence=persistence is None,
    )


def _usual_name(source: Assessment) -> str:
    """The titles inside Lowestoft files are too often left over from another stock to be used."""
    if isinstance(source, Mapping | pd.DataFrame):
        return "Stock"
    path = Path(as_file(source).path).resolve()
    if path.is_dir():
        return path.name
    return path.stem if is_table(path) else path.parent.name


def _without_plus_group_indices(stock: Stock) -> Stock:
    """The XSA rule gives them no weight. Taken out, they cannot show in the report as if they were fitted."""
    age = stock.ages[-1]
    having = [survey for survey in stock.surveys if not survey.ages and age in survey.index]
    if not having:
        return stock
    linked = either("--plus-group-rule linked", 'model=Model(plus_group_rule="linked")')
    count = sum(survey.index[age].count() for survey in having)
    warn(
        f"Left out {counted(count, 'survey value')} at age {age}+, of "
        f"{listed(quoted(s.name) for s in having)}: the XSA rule does not tune the plus group. "
        f"To use them, give {linked}."
    )
    surveys = [
        changed(survey, index=survey.index.drop(columns=age)) if survey in having else survey
        for survey in stock.surveys
    ]
    fields: dict[str, Any] = vars(stock) | {"surveys": surveys}
    return Stock(**fields)
