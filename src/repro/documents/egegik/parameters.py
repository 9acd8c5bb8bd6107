"""What a reader may change in the Egegik chapter."""

from typing import Literal, Self

from pydantic import Field, model_validator

from repro import exhibits

from .counts import LAST_REPORTED_RUN, OLDEST_AGE, last_run_year
from .history import history

Partner = Literal[
    "regression", "mean_ratio", "ratio_of_means", "to_date_mean_ratio", "to_date_ratio_of_means"
]
FEWEST_RUNS = 4


class Parameters(exhibits.Parameters):
    """The defaults are the report's."""

    FILES = ("brood_file",)

    confidence: float = Field(
        default=0.8, ge=0.5, le=0.99, description="Confidence level of the prediction interval for the run."
    )
    first_brood_year: int = Field(
        default=1957, ge=1957, le=1966, description="First brood year used in any fit."
    )
    shortest_span: int = Field(
        default=8,
        ge=6,
        le=15,
        description="Number of broods that have fully returned before the first hindcast. It sets the first "
        "year that is forecast.",
    )
    partners: tuple[Partner, ...] = Field(
        default=("regression", "ratio_of_means", "regression", "to_date_ratio_of_means"),
        min_length=4,
        max_length=4,
        description="The sibling method that is averaged with the spawner-recruit curve for ages 4(2), "
        "5(2), 5(3) and 6(3).",
    )
    weights: Literal["rvf", "equal"] = Field(
        default="rvf",
        description="Whether the forecasts in an average are weighted by their past accuracy (rvf) or "
        "equally.",
    )
    conventions: Literal["report", "corrected"] = Field(
        default="report",
        description="Whether to calculate as the authors did (report) or by the textbook formulas "
        "(corrected).",
    )
    replicates: int = Field(
        default=1000, ge=100, le=5000, description="Number of simulated histories in each experiment."
    )
    seed: int = Field(default=1982, ge=0, description="Seed of the simulations.")
    brood_file: str | None = Field(
        default=None,
        description="An Egegik brood table (CSV or xlsx) with corrected counts or more years.",
    )

    @model_validator(mode="after")
    def _can_be_hindcast(self) -> Self:
        if self.first_run_year + FEWEST_RUNS - 1 > LAST_REPORTED_RUN:
            most = LAST_REPORTED_RUN - OLDEST_AGE - FEWEST_RUNS + 1
            raise ValueError(
                f"first_brood_year + shortest_span must be at most {most}, to leave {FEWEST_RUNS} runs to "
                "hindcast"
            )
        if any(partner.startswith("to_date") for partner in self.partners[:3]):
            raise ValueError(
                "The return to date forecasts only 6(3), so it can only be the last of the partners"
            )
        history(self.brood_file)  # a file that cannot be used is refused before anything runs
        return self

    def but(self, **changes: object) -> Self:
        """A copy with these parameters changed."""
        copy = self.model_copy(update=changes)
        copy.model_post_init(None)  # the file's content is part of the copy's identity
        return copy

    @property
    def first_run_year(self) -> int:
        """The first year whose run is hindcast."""
        return self.first_brood_year + self.shortest_span + OLDEST_AGE

    @property
    def run_years(self) -> range:
        """The years whose runs are hindcast."""
        return range(self.first_run_year, last_run_year(history(self.brood_file).counts) + 1)
