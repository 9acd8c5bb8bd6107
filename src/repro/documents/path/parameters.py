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

    seed: int = Field(1997, ge=0, description="Seed of the simulated panel, its repeats and the projections.")
    noise: float = Field(
        NOISE,
        ge=0.05,
        le=1.0,
        description="SD of the simulated error in ln R. The default is what Table 1 implies.",
    )
    repeats: int = Field(200, ge=20, le=1000, description="Simulated panels in the test of the estimates.")

    panel_file: str | None = Field(
        None, description="Your own panel (CSV or xlsx), for the model comparison and the decision table."
    )
    impacted_region: str | None = Field(
        None, description="Region of your panel that bears extra mortality; by default the most dammed."
    )
    yearly_from: int = Field(
        YEARLY_FROM, ge=1800, le=2200, description="First brood year of mu in your panel."
    )
    step_from: int = Field(STEP_FROM, ge=1800, le=2200, description="First brood year of d in your panel.")

    hypothesis: Literal["A1", "A2", "A3"] = Field("A1", description="The hypothesis shown stock by stock.")
    passage_cut: float = Field(
        0.5,
        ge=0,
        le=1,
        description="Share of M that safer passage removes; a faster river removes half as much.",
    )
    timing_share: float = Field(
        0.5, ge=0, le=1, description="Under A3, the share of the fall in alpha that is due to arrival timing."
    )
    harvest_rate: float = Field(0.1, ge=0, le=0.9, description="Share of returning adults that is caught.")
    base_years: int = Field(10, ge=1, le=30, description="Last brood years whose mean conditions persist.")
    autocorrelation: float | None = Field(
        None,
        ge=-0.95,
        le=0.95,
        description="Lag-one correlation of future year effects; none takes the fitted.",
    )
    low_spawner_exponent: float = Field(
        0.0, ge=0, le=2, description="Model 6's d: depensation below the fewest spawners seen."
    )
    survival_threshold: float = Field(
        150.0, gt=0, description="Spawners that a stock must exceed, for S24 and S100."
    )
    recovery_share: float = Field(
        0.6,
        gt=0,
        le=5,
        description="Recovery level for R24 and R48, as a share of mean spawners before mu starts.",
    )
    recovery_window: int = Field(8, ge=1, le=24, description="Years in the geometric mean for R24 and R48.")
    survival_standard: float = Field(
        0.7, ge=0, le=1, description="The S24 and S100 that a stock needs to pass."
    )
    recovery_standard: float = Field(0.5, ge=0, le=1, description="The R48 that a stock needs to pass.")
    replicates: int = Field(
        500, ge=50, le=2000, description="Futures projected for each hypothesis and action."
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
