"""Least squares for a sum of terms under sum-to-zero constraints."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from repro.common.errors import InputError
from repro.multistock.panel import Panel
from repro.multistock.terms import Columns, Term

# Relative to the largest singular value, once every column has unit length.
RANK_TOLERANCE = 1e-9


@dataclass(frozen=True, eq=False)
class TermSolution:
    """One term's coefficients, their variances for an error variance of one, and what it adds to each row."""

    labels: Sequence[object]
    estimates: NDArray[np.float64]
    unit_variances: NDArray[np.float64]
    contribution: NDArray[np.float64]
    free: int


def solve(terms: Sequence[Term], panel: Panel, response: NDArray[np.float64]) -> dict[str, TermSolution]:
    """Regress `response` on the terms, or say which of them the panel cannot tell apart."""
    blocks, bases, design = _design(terms, panel)
    rows, free = design.shape
    if rows < free:
        counts = ", ".join(
            f"{b.shape[1]} for {t.meaning} ({t.symbol})" for t, b in zip(terms, bases, strict=True) if b.size
        )
        raise InputError(f"{rows} rows cannot identify {free} coefficients: {counts}.")

    lengths = np.linalg.norm(design, axis=0)
    lengths[lengths == 0] = 1.0
    target = response - sum(block.offset for block in blocks)
    # Factorising the response with the design spares forming the tall orthogonal factor.
    triangle = np.asarray(np.linalg.qr(np.column_stack([design / lengths, target]), mode="r"))
    left, singular, right = np.linalg.svd(triangle[:free, :free])
    splits = np.cumsum([basis.shape[1] for basis in bases])[:-1]
    if (lost := singular < RANK_TOLERANCE * singular[0]).any():
        raise _not_identified(terms, blocks, bases, np.split(right[lost].T, splits))

    root_covariance = right.T / singular / lengths[:, None]
    projected = left.T @ triangle[:free, free]
    solutions = {}
    for term, block, basis, root in zip(terms, blocks, bases, np.split(root_covariance, splits), strict=True):
        full_root = basis @ root
        estimates = full_root @ projected
        contribution = block.values @ estimates + block.offset
        solutions[term.symbol] = TermSolution(
            block.labels, estimates, (full_root**2).sum(axis=1), contribution, basis.shape[1]
        )
    return solutions


def solve_redrawn(
    terms: Sequence[Term], panel: Panel, spawners: NDArray[np.float64], responses: NDArray[np.float64]
) -> dict[str, TermSolution]:
    """`solve` for many redraws of a panel, given as draws by rows. Each result gains that first axis.

    Only the columns of b follow the spawners, so the terms must not include p. The normal equations are
    several times quicker than `solve`, and sound for a design that it has accepted.
    """
    blocks, bases, design = _design(terms, panel)
    splits = np.cumsum([basis.shape[1] for basis in bases])[:-1]
    owners = np.repeat([term.symbol for term in terms], [basis.shape[1] for basis in bases])
    crowding = owners == "b"
    per_spawner = design[:, crowding] / panel.spawners[:, None]
    expand = np.vstack(
        [basis @ rows for basis, rows in zip(bases, np.split(np.eye(len(owners)), splits), strict=True)]
    )
    targets = responses - sum(block.offset for block in blocks)
    estimates, variances = np.empty((2, len(targets), len(expand)))
    for draw, target in enumerate(targets):
        if not draw or not np.array_equal(spawners[draw], spawners[draw - 1]):
            design[:, crowding] = per_spawner * spawners[draw, :, None]
            gram = design.T @ design
            scale = np.sqrt(np.outer(gram.diagonal(), gram.diagonal()))
            covariance = expand @ (np.linalg.inv(gram / scale) / scale)
        estimates[draw], variances[draw] = covariance @ (target @ design), (covariance * expand).sum(axis=1)

    solutions, first = {}, 0
    for term, block, basis in zip(terms, blocks, bases, strict=True):
        own = slice(first, first := first + len(block.labels))
        contribution = estimates[:, own] @ block.values.T + block.offset
        if term.symbol == "b":
            contribution *= spawners / panel.spawners
        solutions[term.symbol] = TermSolution(
            block.labels, estimates[:, own], variances[:, own], contribution, basis.shape[1]
        )
    return solutions


def _design(
    terms: Sequence[Term], panel: Panel
) -> tuple[list[Columns], list[NDArray[np.float64]], NDArray[np.float64]]:
    """Each term's columns and constraints, and the matrix of the free coefficients."""
    blocks = [_checked(term, panel) for term in terms]
    bases = [_constraint_basis(block) for block in blocks]
    return (
        blocks,
        bases,
        np.hstack([block.values @ basis for block, basis in zip(blocks, bases, strict=True)]),
    )


def _checked(term: Term, panel: Panel) -> Columns:
    block = term.build(panel)
    needed = (len(panel), len(block.labels))
    if np.shape(block.values) != needed or np.shape(block.offset) not in ((), needed[:1]):
        raise InputError(
            f"The term {term.symbol} gave values of shape {np.shape(block.values)} and an offset of shape "
            f"{np.shape(block.offset)}; {needed} and {needed[:1]} are needed."
        )
    if not (np.isfinite(block.values).all() and np.isfinite(block.offset).all()):
        raise InputError(f"The term {term.symbol} gave a value that is not a finite number.")
    return block


def _constraint_basis(block: Columns) -> NDArray[np.float64]:
    """All coefficients from the free ones: the last of each group is minus the sum of the others."""
    basis = np.eye(len(block.labels))
    for group in block.zero_sums:
        basis[group[-1], list(group)] = -1.0
    return np.delete(basis, [group[-1] for group in block.zero_sums], axis=1)


def _not_identified(
    terms: Sequence[Term],
    blocks: Sequence[Columns],
    bases: Sequence[NDArray[np.float64]],
    null_vectors: Sequence[NDArray[np.float64]],
) -> InputError:
    involved = []
    for term, block, basis, vectors in zip(terms, blocks, bases, null_vectors, strict=True):
        moves = np.linalg.norm(basis @ vectors, axis=1) > 1e-6
        labels = [str(label) for label, moved in zip(block.labels, moves, strict=True) if moved]
        if labels:
            which = f" for {', '.join(labels)}" if len(labels) <= 3 and labels != [term.symbol] else ""
            involved.append(f"{term.meaning} ({term.symbol}){which}")
    problem = (
        f"cannot tell apart {'; '.join(involved)}"
        if len(involved) > 1
        else f"does not determine {involved[0]}"
    )
    return InputError(
        f"The design is not identified: the panel {problem}. Drop a term, or add rows in which they vary."
    )
