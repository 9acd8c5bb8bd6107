"""The simulated panel as a file to edit, and the values of whichever panel is in use."""

from repro.documents.path.parameters import Parameters
from repro.documents.path.simulation import simulate_panel
from repro.documents.path.study import fit_models
from repro.exhibits import Inputs

_TITLE = "# Simulated data. These are not counts of real fish: the memo prints none."
_QUANTITIES = {
    "region": "Region",
    "spawners": "Spawners",
    "recruits": "Recruits",
    "passage_mortality": "Passage mortality",
    "dams": "Dams",
}


def _files() -> dict[str, str]:
    defaults = Parameters.checked({})
    panel = simulate_panel(defaults.seed, defaults.noise).panel
    rows = panel.to_frame().rename(columns={name: f"cov_{name}" for name in panel.covariates})
    table = rows.astype({"dams": int}).to_csv(index=False, lineterminator="\n")
    return {"panel.csv": f"{_TITLE}\n{table}"}


def _values(parameters: Parameters) -> dict[str, float | str]:
    rows = fit_models(parameters).panel.to_frame().to_dict("records")
    return {
        f"{_QUANTITIES.get(str(name), f'Covariate {name}')} of {row['stock']} in {row['brood_year']}": value
        for row in rows
        for name, value in row.items()
        if name not in ("stock", "brood_year")
    }


INPUTS = Inputs(
    "panel_file",
    _files,
    _values,
    note="The memo prints no data, so every value in panel.csv is simulated. A rerun uses the file to "
    "compare the models and to fill in the decision table. The checks of the algebra need a known truth, so "
    "they always use the simulated stocks.",
)
