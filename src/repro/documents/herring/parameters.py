"""What a reader can change in the herring chapter."""

from collections.abc import Iterable, Mapping
from functools import partial
from typing import Annotated, Any, Literal, Self

from pydantic import Field, ValidationInfo, WithJsonSchema, field_validator, model_validator

from repro import exhibits
from repro.documents.herring import design
from repro.documents.herring.runs import Setting, peeled_herring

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
        description=f"Step h in {inputs}. none finds the step that removes ρ; auto takes the paper's "
        f"{design.STEPS[scheme]} for the paper's assessment, and finds it for any other.",
    )


def _breaks(key: str) -> Any:
    name, _, breaks = design.SURVEYS[key]
    return Field(
        breaks, max_length=4, description=f"Years in which the {name} survey gets a new catchability."
    )


class Parameters(exhibits.Parameters):
    """The defaults are the paper's. A setting under which any run fails to converge is refused."""

    natural_mortality: float = Field(
        design.NATURAL_MORTALITY, ge=0.05, le=0.8, description="M per year, at every age."
    )
    first_peel_year: int = Field(1995, ge=1988, le=2004, description="Last year of the shortest run.")
    fbar_ages: tuple[Annotated[int, Field(ge=1, le=10)], ...] = Field(
        design.FBAR_AGES, min_length=1, description="Every age that enters the mean F."
    )
    surveys: tuple[SurveyKey, ...] = Field(
        ("canadian-larval", "us-larval", "us-fall", "us-spring", "us-winter"),
        min_length=1,
        description="The surveys that the VPA is tuned to.",
    )
    rho_definition: Literal["sum_over_peel", "sum_over_base", "ices"] = Field(
        "sum_over_peel", description="The paper's Eq. 1, the variant in its Discussion, or the ICES mean."
    )
    last_year_from: tuple[Annotated[int, Field(ge=2, le=6)], ...] = Field(
        design.LAST_YEAR_FROM,
        min_length=1,
        description="Ages whose mean F sets F at ages 7-9 in a last year.",
    )
    last_year_ratio: float = Field(1.0, ge=0.25, le=4, description="F at ages 7-9 over that mean.")
    oldest_age_from: tuple[Annotated[int, Field(ge=2, le=9)], ...] = Field(
        design.OLDEST_AGE_FROM, min_length=1, description="Ages whose mean F sets F at age 10 in every year."
    )
    oldest_age_ratio: float = Field(1.0, ge=0.25, le=4, description="F at age 10 over that mean.")
    fixed_recruits: float = Field(
        design.FIXED_RECRUITS, ge=200, le=50_000, description="Millions of fish at age 1 in a last year."
    )
    us_larval_breaks: tuple[Annotated[int, Field(ge=1972, le=1994)], ...] | None = _breaks("us-larval")
    us_fall_breaks: tuple[Annotated[int, Field(ge=1968, le=2005)], ...] | None = _breaks("us-fall")
    us_spring_breaks: tuple[Annotated[int, Field(ge=1969, le=2005)], ...] | None = _breaks("us-spring")
    us_winter_breaks: tuple[Annotated[int, Field(ge=1993, le=2005)], ...] | None = _breaks("us-winter")
    catch_step: Step = _step("catch", "the catches")
    natural_mortality_step: Step = _step("natural_mortality", "M")
    catchability_step: Step = _step("catchability", "the catchabilities")
    case_weight_step: Step = _step("case_weight", "the case weights")
    multiplier_floor: float = Field(
        0.01,
        ge=1e-4,
        le=0.9,
        description="Least multiplier after a step. The paper gives none: this is a guess.",
    )
    search_floors: tuple[Annotated[float, Field(ge=0.05, le=0.9)], ...] = Field(
        (0.1, 0.5),
        min_length=1,
        max_length=2,
        description="Least multipliers allowed to the smallest perturbation.",
    )
    simulated_stocks: int = Field(30, ge=5, le=1000, description="Simulated stocks for each kind of fault.")
    simulated_noise: float | None = Field(
        None,
        ge=0.01,
        le=2,
        description="Standard deviation of a simulated log index; none takes the herring's.",
    )
    fault_size: float = Field(
        2.0,
        ge=1.1,
        le=4,
        description="Factor by which true catch, M or catchability exceeds what is assumed.",
    )
    seed: int = Field(2006, ge=0, description="Seed of the simulated stocks and of the redrawn inputs.")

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
        if trouble := peeled_herring(setting).trouble:
            raise ValueError(
                f"{trouble} Such a fit has no influence diagnostics: use more surveys, fewer breaks, a "
                "later first_peel_year, or an M and F rules nearer the paper's"
            )
        return self


def _are_defaults(values: Mapping[str, object], names: Iterable[str]) -> bool:
    return all(values.get(name) == Parameters.model_fields[name].default for name in names)


def _has_the_papers_directions(values: Mapping[str, object]) -> bool:
    return _are_defaults(values, (name for name in ASSESSMENT if name not in _BESIDE_SSB))


def _settled_step(scheme: str, parameters: Parameters) -> Step:
    stored = vars(parameters)
    if (step := stored[f"{scheme}_step"]) != "auto":
        return step
    return design.STEPS[scheme] if _has_the_papers_directions(stored) else None


# "auto" is stored, so that it outlives a change of assessment. Programs read a step as a number or None.
for _scheme in design.STEPS:
    setattr(Parameters, f"{_scheme}_step", property(partial(_settled_step, _scheme)))


def narrowed(parameters: Parameters, *also: str) -> Parameters:
    """Defaults for all but the assessment and `also`, so that runs which differ elsewhere share results."""
    return Parameters.model_construct(**{name: vars(parameters)[name] for name in (*ASSESSMENT, *also)})
