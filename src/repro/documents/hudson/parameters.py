"""What a reader may change."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from repro import exhibits
from repro.documents.hudson.cpue_file import (
    LEAST_CV,
    MOST_CV,
    MOST_GAMMA,
    MOST_YEARS,
    matched_settings,
    read_cpue_file,
)

MOST_SIMULATED_YEARS = 13_000
Alpha = Annotated[float, Field(ge=1, le=50)]


class Parameters(exhibits.Parameters):
    """The data, the simulated populations and the size of the simulation."""

    FILES = ("cpue_file",)

    seed: int = Field(default=1979, ge=0, description="The seed of all the random numbers.")
    alphas: tuple[Alpha, ...] | None = Field(
        default=None,
        min_length=1,
        max_length=8,
        description="The true values of α to simulate in each of the seven Cases; none keeps the authors'.",
    )
    survival: float = Field(
        default=0.43, ge=0.2, le=0.75, description="The annual survival of adults, except in Case 2."
    )
    high_survival: float = Field(
        default=0.60, ge=0.2, le=0.75, description="The annual survival of adults in Case 2."
    )
    years: int = Field(
        default=26, ge=16, le=MOST_YEARS, description="The length of each simulated CPUE series, in years."
    )
    replicates: int = Field(
        default=120, ge=20, le=500, description="The number of series taken from each simulated population."
    )
    target_cv: float = Field(
        default=0.423,
        ge=LEAST_CV,
        le=MOST_CV,
        description="The median coefficient of variation that the simulated CPUE series should have.",
    )
    yearling_ratio: float = Field(
        default=10.0,
        ge=2,
        le=100,
        description="The median ratio of the largest year class in a series to the smallest, in Cases 4-7.",
    )
    gamma: float = Field(
        default=0.000036,
        ge=0,
        le=MOST_GAMMA,
        description="The rise in log first-year survival for each extra cubic foot per second of river flow.",
    )
    repeats: int = Field(
        default=200,
        ge=40,
        le=2000,
        description="How many times each simulation is repeated to measure its Monte Carlo error.",
    )
    cpue_file: str | None = Field(
        default=None,
        description="A corrected or longer copy of the Hudson series, from `repro inputs hudson`. It also "
        "sets years, target_cv and gamma, unless you change them from their defaults.",
    )

    @model_validator(mode="before")
    @classmethod
    def _follow_the_file(cls, values: Any) -> Any:
        # A notebook passes every parameter, so one that has its default value counts as not having been set.
        path = values.get("cpue_file") if isinstance(values, Mapping) else None
        if not isinstance(path, str) or path.lower() in ("", "none"):
            return values
        followed = dict(values)
        for name, matched in matched_settings(read_cpue_file(path).series).items():
            default = cls.model_fields[name].default
            with suppress(TypeError, ValueError):  # the field's own check has the better message
                if float(values.get(name, default)) == default:
                    followed[name] = matched
        return followed

    @model_validator(mode="after")
    def _not_too_long(self) -> Self:
        # With alpha = 1 nothing holds the population, and a far longer Run drifts out of range.
        if self.years * self.replicates > MOST_SIMULATED_YEARS:
            raise ValueError(f"years × replicates may be at most {MOST_SIMULATED_YEARS:,}; lower one of them")
        return self
