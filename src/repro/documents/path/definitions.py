"""The signs of the memo's equations and its Table 2, both read off the library's models."""

import numpy as np
import pandas as pd

from repro.documents.path.recovery import LAST_YEAR
from repro.exhibits import Table, as_input, claims
from repro.multistock import Panel, standard_models, terms
from repro.multistock.terms import Term

SIGNS = "Equation signs"
MODEL_6_LEFT = "Model 6: left side of the depensation formula"
MODEL_6_RIGHT = "Model 6: quantity multiplied on the right side"
MODEL_7_USES = "Model 7: the symbol in its equation"
MODEL_7_DEFINES = "Model 7: the symbol that it defines"
_QUANTITIES = {
    "Eq. 4-1 with 4-2": ["p ln S", "ln survival", "α"],
    "Eq. 4-1 with 4-3": ["p ln S", "ln survival", "Δm", "δ"],
    "Models 2 to 5 and 8": ["ln survival", "δ"],
    "Model 6": ["p ln S", "δ"],
    "Model 7": ["ln survival", "Δm", "δ"],
    "Model 9": ["p ln S", "ln survival", "α"],
    "Appendix B (a)": ["p ln S", "Δm", "δ"],
    "Appendix B (b)": ["p ln S", "α"],
}
# Section 4 gives these symbols the opposite meaning to that of the appendices and the library.
_REVERSED = {"Eq. 4-1 with 4-2": ["p ln S", "α"], "Eq. 4-1 with 4-3": ["p ln S", "δ"]}
_ROLES = {
    "Productivity": ["productivity"],
    "Direct passage": ["passage"],
    "Extra: dams": ["hydro", "mixed"],
    "Extra: environment": ["environment", "mixed"],
}
_WRITTEN = {
    "X": "X per dam",
    "q": "q M",
    "mu": "μ",
    "delta_m": "Δm",
    "delta": "δ (common)",
    "c": "covariates",
}


def _library_signs() -> dict[str, str]:
    """Whether a rise in each quantity raises ln R in the library, found by trying it."""
    two = np.array([2.0, 2.0])
    panel = Panel(
        np.array(["A", "A"]), np.array(["R", "R"]), np.array([LAST_YEAR - 1, LAST_YEAR]), two, two, two, two
    )
    slopes = {
        "p ln S": terms.depensation().build(panel).values.sum(),
        "ln survival": -np.sum(terms.known_passage().build(panel).offset),
        "Δm": terms.extra_beyond_passage("R", LAST_YEAR).build(panel).values.sum(),
        "δ": terms.common_year_effect().build(panel).values.sum(),
        "α": terms.regional_year_effect().build(panel).values.sum(),
    }
    return {quantity: "added" if slope > 0 else "subtracted" for quantity, slope in slopes.items()}


def sign_table() -> Table:
    signs = _library_signs()
    opposite = {"added": "subtracted", "subtracted": "added"}
    rows = [
        {
            quantity: opposite[signs[quantity]] if quantity in _REVERSED.get(name, ()) else signs[quantity]
            for quantity in held
        }
        for name, held in _QUANTITIES.items()
    ]
    return Table(
        SIGNS,
        "Whether each of the memo's equations adds a quantity to log recruits or subtracts it.",
        pd.DataFrame(rows, index=pd.Index(list(_QUANTITIES), name="Equation"), columns=list(signs)),
        marks=[as_input("This is the memo's own sign.")],
        notes=[
            "In Section 4, p, δ and α have the opposite sign to that in the appendices. This changes no fit."
        ],
    )


def _written(term: Term) -> str:
    if term.symbol == "alpha":
        return "α" if term.role == "mixed" else "δ (regional)"
    return _WRITTEN.get(term.symbol, term.symbol)


def table_2() -> Table:
    rows = {}
    for name, model in standard_models("Snake").items():
        listed = [term for term in model.all_terms if term.symbol != "p"]
        rows[name] = {
            column: ", ".join(_written(term) for term in listed if term.role in roles) or "none"
            for column, roles in _ROLES.items()
        } | {"Depensation": "p" if "p" in model.symbols else "none"}
    return Table(
        "Table 2",
        "The terms of the ten models, sorted by what each stands for.",
        pd.DataFrame.from_dict(rows, orient="index").rename_axis("Model"),
        marks=[as_input("We reduced the memo's phrases to these symbols, so a match would prove nothing.")],
        notes=["The memo gives phrases where we give symbols. The last column is ours."],
    )


def appendix_a_claims() -> Table:
    """Two places where our copy of Appendix A does not hang together, as they must read."""
    return claims(
        "definitions",
        "Two definitions that are garbled in our copy of Appendix A, as we read them.",
        {MODEL_6_LEFT: "R/S", MODEL_6_RIGHT: "R/S", MODEL_7_USES: "Δm", MODEL_7_DEFINES: "Δm"},
        title="Two garbled definitions",
        marks=[as_input("This is copied from the memo.")],
    )
