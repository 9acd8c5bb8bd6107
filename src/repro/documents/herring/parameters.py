"""What a reader can change in the herring chapter."""

from collections.abc import Iterable, Mapping
from functools import partial
from typing import Annotated, Any, Literal, Self

from pydantic import Field, ValidationInfo, WithJsonSchema, field_validator, model_validator

from repro import exhibits
from repro.documents.herring import design
from repro.documents.herring.runs import Setting, peeled_herring
from repro.documents.herring.stock_data import data_of

SurveyKey = Literal["canadian-larval", "us-larval", "us-fall", "us-spring", "us-winter"]
Auto = Annotated[Literal["auto"], WithJsonSchema({"enum": ["auto"]})]
Step = Annotated[float, Field(ge=-30, le=30)] | Auto | None

ASSESSMENT = (*Setting._fields, "rho_definition")
STEPS = tuple(f"{scheme}_step" for scheme in design.STEPS)
# These two leave the ρ of SSB and its directions as they are.
_BESIDE_SSB = ("fbar_ages", "fixed_recruits")


def _step(scheme: str, inputs: str) -> Any:
    return Field(
        "auto",
        description=f"The step h by which {inputs} perturbed. With none, the step that brings ρ to zero is "
        f"found. With auto, the paper's {design.STEPS[scheme]} is used for the paper's own assessment, and "
        "the step is found for any other.",
    )


def _breaks(key: str) -> Any:
    name, _, breaks = design.SURVEYS[key]
    return Field(
        breaks, max_length=4, description=f"The years in which the {name} survey starts a new catchability."
    )


class Parameters(exhibits.Parameters):
    """The defaults are the paper's. A setting under which any run fails to converge is refused."""

    FILES = ("stock_folder",)

    stock_folder: str | None = Field(
        None,
        description="A folder of corrected herring data, edited from the one that `repro inputs herring` "
        "writes. With none, the book's own data are used.",
    )
    natural_mortality: float = Field(
        design.NATURAL_MORTALITY,
        ge=0.05,
        le=0.8,
        description="The natural mortality rate M per year, at every age and in every year.",
    )
    first_peel_year: int = Field(
        1995, ge=1988, le=2004, description="The last year of data in the shortest retrospective run."
    )
    fbar_ages: tuple[Annotated[int, Field(ge=1, le=10)], ...] = Field(
        design.FBAR_AGES,
        min_length=1,
        description="The ages that are averaged to give mean F, listed in full.",
    )
    surveys: tuple[SurveyKey, ...] = Field(
        ("canadian-larval", "us-larval", "us-fall", "us-spring", "us-winter"),
        min_length=1,
        description="The surveys that the VPA is fitted to.",
    )
    rho_definition: Literal["sum_over_peel", "sum_over_base", "ices"] = Field(
        "sum_over_peel",
        description="The definition of Mohn's ρ: the paper's Eq. 1 (sum_over_peel), the variant in its "
        "Discussion (sum_over_base), or the mean that ICES reports (ices).",
    )
    last_year_from: tuple[Annotated[int, Field(ge=2, le=6)], ...] = Field(
        design.LAST_YEAR_FROM,
        min_length=1,
        description="The ages whose mean F sets the F at ages 7-9 in the last year of a run.",
    )
    last_year_ratio: float = Field(
        1.0,
        ge=0.25,
        le=4,
        description="The last year's F at ages 7-9, as a multiple of the mean F at the ages last_year_from.",
    )
    oldest_age_from: tuple[Annotated[int, Field(ge=2, le=9)], ...] = Field(
        design.OLDEST_AGE_FROM,
        min_length=1,
        description="The ages whose mean F sets the F at age 10 in every year.",
    )
    oldest_age_ratio: float = Field(
        1.0,
        ge=0.25,
        le=4,
        description="The F at age 10, as a multiple of the mean F at the ages oldest_age_from.",
    )
    fixed_recruits: float = Field(
        design.FIXED_RECRUITS,
        ge=200,
        le=50_000,
        description="The number of fish at age 1 (millions) that is assumed in the last year of a run.",
    )
    us_larval_breaks: tuple[Annotated[int, Field(ge=1972, le=1994)], ...] | None = _breaks("us-larval")
    us_fall_breaks: tuple[Annotated[int, Field(ge=1968, le=2005)], ...] | None = _breaks("us-fall")
    us_spring_breaks: tuple[Annotated[int, Field(ge=1969, le=2005)], ...] | None = _breaks("us-spring")
    us_winter_breaks: tuple[Annotated[int, Field(ge=1993, le=2005)], ...] | None = _breaks("us-winter")
    catch_step: Step = _step("catch", "the catches are")
    natural_mortality_step: Step = _step("natural_mortality", "natural mortality is")
    catchability_step: Step = _step("catchability", "the catchabilities are")
    case_weight_step: Step = _step("case_weight", "the case weights are")
    multiplier_floor: float = Field(
        0.01,
        ge=1e-4,
        le=0.9,
        description="The smallest multiplier that a step may apply to an input. The paper gives none, so the "
        "default is our guess.",
    )
    search_floors: tuple[Annotated[float, Field(ge=0.05, le=0.9)], ...] = Field(
        (0.1, 0.5),
        min_length=1,
        max_length=2,
        description="The floors on the multipliers that are tried in the search for the smallest "
        "perturbation.",
    )
    simulated_stocks: int = Field(
        30, ge=5, le=1000, description="The number of noisy simulated stocks for each kind of error."
    )
    simulated_noise: float | None = Field(
        None,
        ge=0.01,
        le=2,
        description="The standard deviation of a simulated log index. With none, the herring's own is used.",
    )
    fault_size: float = Field(
        2.0,
        ge=1.1,
        le=4,
        description="In a misspecified simulated stock, the true catch, M or catchability as a multiple of "
        "the assumed one.",
    )
    seed: int = Field(
        2006,
        ge=0,
        description="The random seed of the simulated stocks, the change scan and the redrawn inputs.",
    )

    @field_validator(
        "fbar_ages",
        "search_floors",
        "last_year_from",
        "oldest_age_from",
        *(name for name in Setting._fields if name.endswith("_breaks")),
    )
    @classmethod
    def _in_order_once(cls, values: tuple[float, ...] | None) -> tuple[float, ...]:
        return tuple(sorted(set(values or ())))

    @field_validator(*STEPS)
    @classmethod
    def _the_papers_step_is_no_change(cls, step: Step, info: ValidationInfo) -> Step:
        is_the_papers = step == design.STEPS[str(info.field_name).removesuffix("_step")]
        return "auto" if is_the_papers and _has_the_papers_directions(info.data) else step

    @field_validator("surveys")
    @classmethod
    def _in_the_papers_order(cls, keys: tuple[str, ...]) -> tuple[str, ...]:
        return tuple(key for key in design.SURVEYS if key in keys)

    @model_validator(mode="after")
    def _every_run_converges(self) -> Self:
        setting = Setting.of(self)
        if _are_defaults(setting._asdict(), Setting._fields):
            return self
        if (
            data_of(self).is_edited("natural_mortality")
            and self.natural_mortality != design.NATURAL_MORTALITY
        ):
            raise ValueError(
                f"Natural mortality is changed twice: in the folder {self.stock_folder}, and by the "
                "parameter natural_mortality. Keep one of the two changes"
            )
        if trouble := peeled_herring(setting).trouble:
            check = "check the edited data, or " if self.stock_folder else ""
            raise ValueError(
                f"{trouble} Local influence cannot be computed for such a fit. To mend it, {check}use more "
                "surveys, fewer breaks, a later first_peel_year, or an M and F rules nearer the paper's"
            )
        return self


def _are_defaults(values: Mapping[str, object], names: Iterable[str]) -> bool:
    return all(values.get(name) == Parameters.model_fields[name].default for name in names)


def _has_the_papers_directions(values: Mapping[str, object]) -> bool:
    return _are_defaults(values, (name for name in ASSESSMENT if name not in _BESIDE_SSB))


def is_the_papers_assessment(parameters: Parameters) -> bool:
    """Whether the ρ of SSB and its directions are the paper's, as they are with an unedited folder too."""
    is_same_model = _has_the_papers_directions(vars(parameters) | {"stock_folder": None})
    return is_same_model and not (parameters.stock_folder and data_of(parameters).is_edited())


def _settled_step(scheme: str, parameters: Parameters) -> Step:
    if (step := vars(parameters)[f"{scheme}_step"]) != "auto":
        return step
    return design.STEPS[scheme] if is_the_papers_assessment(parameters) else None


# "auto" is stored, so that it outlives a change of assessment. Programs read a step as a number or None.
for _scheme in design.STEPS:
    setattr(Parameters, f"{_scheme}_step", property(partial(_settled_step, _scheme)))


def narrowed(parameters: Parameters, *also: str) -> Parameters:
    """Defaults for all but the assessment and `also`, so that runs which differ elsewhere share results."""
    others = Parameters.model_fields.keys() - {*ASSESSMENT, *also}
    return parameters.model_copy(update={name: Parameters.model_fields[name].default for name in others})


_DATA = ("stock_folder",)
_FIT = tuple(name for name in Setting._fields if name not in ("first_peel_year", *_BESIDE_SSB))
# For `rests_on` and `chapter.changed`. Each group holds the one before it.
GROUPS = {
    "data": _DATA,
    "fit": _FIT,
    "assessment": (*_FIT, "first_peel_year", "rho_definition"),
}
