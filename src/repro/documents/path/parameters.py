"""What a reader can change in the PATH chapter."""

from typing import Any, Literal, Self

from pydantic import Field, model_validator

from repro import exhibits
from repro.common.errors import held_warnings
from repro.documents.path.recovery import STEP_FROM, YEARLY_FROM
from repro.documents.path.simulation import NOISE
from repro.multistock import compare

_FOR_OWN_PANEL = ("impacted_region", "yearly_from", "step_from")
_MOST_STOCK_FUTURES = 50_000  # replicates times stocks; this many need about 500 MB


class Parameters(exhibits.Parameters):
    """The simulation, the reader's own panel, and the assumptions behind the decision table."""

    FILES = ("panel_file",)

    seed: int = Field(
        1997, ge=0, description="The random seed of the simulated stocks and of the projections."
    )
    noise: float = Field(
        NOISE,
        ge=0.05,
        le=1.0,
        description="The standard deviation of the simulated error in log recruits. Table 1 implies the "
        "default.",
    )
    repeats: int = Field(
        200, ge=20, le=1000, description="The number of simulated data sets that test the estimates."
    )

    panel_file: str | None = Field(
        None,
        description="A CSV or xlsx file of your own stocks, for the model comparison and the decision table.",
    )
    impacted_region: str | None = Field(
        None,
        description="The region in your file that suffers extra mortality. By default it is the one with the "
        "highest passage mortality, or the most dams.",
    )
    yearly_from: int = Field(
        YEARLY_FROM,
        ge=1800,
        le=2200,
        description="The first brood year in your file with its own estimate of extra mortality (mu).",
    )
    step_from: int = Field(
        STEP_FROM,
        ge=1800,
        le=2200,
        description="The first brood year in your file with Model 8's constant extra mortality (d).",
    )

    hypothesis: Literal["A1", "A2", "A3"] = Field(
        "A1", description="The hypothesis whose results are shown for each stock."
    )
    passage_cut: float = Field(
        0.5,
        ge=0,
        le=1,
        description="The share of passage mortality that safer passage removes. A faster river removes half "
        "as much.",
    )
    timing_share: float = Field(
        0.5,
        ge=0,
        le=1,
        description="Under hypothesis A3, the share of the decline in alpha that is due to arrival timing.",
    )
    harvest_rate: float = Field(
        0.1, ge=0, le=0.9, description="The share of returning adults that is caught."
    )
    base_years: int = Field(
        10,
        ge=1,
        le=30,
        description="The number of recent brood years whose mean conditions continue in the projections.",
    )
    autocorrelation: float | None = Field(
        None,
        ge=-0.95,
        le=0.95,
        description="The lag-one autocorrelation of future year effects. With none, it is estimated.",
    )
    low_spawner_exponent: float = Field(
        0.0,
        ge=0,
        le=2,
        description="The strength of depensation below the fewest spawners observed (Model 6's d).",
    )
    survival_threshold: float = Field(
        150.0, gt=0, description="The number of spawners that a stock must exceed to count as surviving."
    )
    recovery_share: float = Field(
        0.6,
        gt=0,
        le=5,
        description="The recovery level, as a share of the stock's mean spawners before yearly_from.",
    )
    recovery_window: int = Field(
        8,
        ge=1,
        le=24,
        description="The number of years in the geometric mean that is compared with the recovery level.",
    )
    survival_standard: float = Field(
        0.7, ge=0, le=1, description="The probability of survival (S24 and S100) that a stock must reach."
    )
    recovery_standard: float = Field(
        0.5, ge=0, le=1, description="The probability of recovery by year 48 (R48) that a stock must reach."
    )
    replicates: int = Field(
        500, ge=50, le=2000, description="The number of futures projected for each hypothesis and action."
    )

    @model_validator(mode="after")
    def _check_own_panel(self) -> Self:
        if self.panel_file:
            from repro.readers import read_panel  # the readers are slow to import

            with held_warnings():  # the chapter shows them beside the scores
                panel = read_panel(self.panel_file)
                compare(panel, **self.impact)
            most = _MOST_STOCK_FUTURES // len(panel.stocks)
            if self.replicates > most:
                raise ValueError(f"With {len(panel.stocks)} stocks, set replicates to {most} or fewer")
        for name in () if self.panel_file else _FOR_OWN_PANEL:
            if getattr(self, name) != type(self).model_fields[name].default:
                raise ValueError(f"{name} describes your own panel, so it needs panel_file")
        return self

    @property
    def impact(self) -> dict[str, Any]:
        """The keywords of `compare` that say where and when extra mortality acts."""
        return {name: getattr(self, name) for name in _FOR_OWN_PANEL}
