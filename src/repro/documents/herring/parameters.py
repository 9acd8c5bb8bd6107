"""What a reader can change in the herring chapter."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from repro import exhibits
from repro.documents.herring import design
from repro.documents.herring.runs import herring_stock, peeled

SurveyKey = Literal["canadian-larval", "us-larval", "us-fall", "us-spring", "us-winter"]


def _step(default: float, inputs: str) -> Any:
    meaning = f"Step h along the direction of maximum slope for {inputs}; none finds the step that removes ρ."
    return Field(default, ge=-30, le=30, description=meaning)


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
    catch_step: float | None = _step(-5.4, "catches")
    natural_mortality_step: float | None = _step(-12.7, "M")
    catchability_step: float | None = _step(-7.6, "catchabilities")
    case_weight_step: float | None = _step(-13.3, "case weights")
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

    @field_validator("fbar_ages", "search_floors")
    @classmethod
    def _in_order_once(cls, values: tuple[float, ...]) -> tuple[float, ...]:
        return tuple(sorted(set(values)))

    @field_validator("surveys")
    @classmethod
    def _in_the_papers_order(cls, keys: tuple[str, ...]) -> tuple[str, ...]:
        return tuple(key for key in design.SURVEYS if key in keys)

    @model_validator(mode="after")
    def _every_run_converges(self) -> Self:
        fields = type(self).model_fields
        if all(
            getattr(self, name) == fields[name].default
            for name in ("natural_mortality", "first_peel_year", "surveys")
        ):
            return self
        if trouble := peeled(self, herring_stock(self)).trouble:
            raise ValueError(
                f"{trouble} Such a fit has no influence diagnostics: use more surveys, a later "
                "first_peel_year or another natural_mortality"
            )
        return self
