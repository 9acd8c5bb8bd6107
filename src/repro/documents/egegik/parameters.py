"""What a reader may change in the Egegik chapter."""

from typing import Literal, Self

from pydantic import Field, model_validator

from repro import exhibits

Partner = Literal[
    "regression", "mean_ratio", "ratio_of_means", "to_date_mean_ratio", "to_date_ratio_of_means"
]
OLDEST_AGE = 6
LAST_RUN_YEAR = 1981
FEWEST_RUNS = 4


class Parameters(exhibits.Parameters):
    """The defaults are the report's."""

    confidence: float = Field(
        default=0.8, ge=0.5, le=0.99, description="Confidence level of the interval on the run."
    )
    first_brood_year: int = Field(
        default=1957, ge=1957, le=1966, description="First brood year used in any fit."
    )
    shortest_span: int = Field(
        default=8,
        ge=6,
        le=15,
        description="Complete broods in hand at the first hindcast; it sets the first run year.",
    )
    partners: tuple[Partner, ...] = Field(
        default=("regression", "ratio_of_means", "regression", "to_date_ratio_of_means"),
        min_length=4,
        max_length=4,
        description="The estimator averaged with the spawner-recruit curve for 4(2), 5(2), 5(3) and 6(3).",
    )
    weights: Literal["rvf", "equal"] = Field(
        default="rvf",
        description="How the members of an average are weighted: by 1/RVF, their record so far, or equally.",
    )
    conventions: Literal["report", "corrected"] = Field(
        default="report",
        description="The authors' working conventions, or the textbook formulas in their place.",
    )
    replicates: int = Field(
        default=1000, ge=100, le=5000, description="Simulated histories in each experiment."
    )
    seed: int = Field(default=1982, ge=0, description="Seed of the simulations.")

    @model_validator(mode="after")
    def _can_be_hindcast(self) -> Self:
        if len(self.run_years) < FEWEST_RUNS:
            most = LAST_RUN_YEAR - OLDEST_AGE - FEWEST_RUNS + 1
            raise ValueError(
                f"first_brood_year + shortest_span must be at most {most}, to leave {FEWEST_RUNS} runs to "
                "hindcast"
            )
        if any(partner.startswith("to_date") for partner in self.partners[:3]):
            raise ValueError(
                "The return to date forecasts only 6(3), so it can only be the last of the partners"
            )
        return self

    def but(self, **changes: object) -> Self:
        return self.model_copy(update=changes)

    @property
    def run_years(self) -> range:
        """The years whose runs are hindcast."""
        return range(self.first_brood_year + self.shortest_span + OLDEST_AGE, LAST_RUN_YEAR + 1)
