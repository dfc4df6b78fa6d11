"""Check a matrix of rates that a user brings. Rounding is forgiven, and a mistake is named with its row."""

import numpy as np
from scipy import sparse

from solver.core.fields import InputError
from solver.core.plain import ROUNDING
from solver.numerics import Array

PRINTED = 1e-3
"""A diagonal that was printed to four digits is within this share of the sum of the rest of its row."""
_CONVERT = "For the rates of a matrix P of probabilities, take scipy.linalg.logm(P) times the periods in a year."


def jump_rates(name: str, matrix: sparse.csr_array, *, first_row: int, bare: bool = False) -> sparse.csr_array:
    """Return the rates off the diagonal of a square generator, or raise an InputError.

    first_row: the number that a message gives to the first row. bare: whether the diagonal may be 0 instead.
    """
    noise = 1000 * ROUNDING * np.abs(matrix.data).max(initial=0)
    diagonal = matrix.diagonal()
    rates = sparse.csr_array(matrix - sparse.diags_array(diagonal))
    rates.data[(rates.data < 0) & (rates.data >= -noise)] = 0
    leaving, entering = rates.sum(axis=1), rates.sum(axis=0)
    gap = np.where(bare & (np.abs(diagonal) <= noise), 0, np.abs(diagonal + leaving))
    allowed = noise + PRINTED * np.maximum(np.abs(diagonal), leaving)
    if np.abs(diagonal + entering).max() > noise:  # or else it is transposed, however small its rates are
        allowed += _last_place(matrix.data) / 2 * np.diff(matrix.indptr)
    if (rates.data < 0).any():
        row = int((rates < 0).sum(axis=1).nonzero()[0][0])
        problem = f"cannot be negative off the diagonal; row {row + first_row} has {rates[[row]].min():g}"
    elif (gap > allowed).any():
        row = int((gap > allowed).argmax())
        wanted = f"{'0, or ' if bare else ''}minus the rest of its row"
        problem = (
            f"needs a diagonal that is {wanted}; row {row + first_row} has {diagonal[row]:g} there, "
            f"and the rest sums to {leaving[row]:g}"
        )
    else:
        return rates
    raise InputError(f"{name} {problem}. {_likely_mistake(matrix, rates)}".strip(), name)


def _last_place(entries: Array) -> float:
    """Return the worth of the last decimal place, if the entries look printed to three places or more."""
    return next((10.0**-places for places in range(3, 9) if (entries.round(places) == entries).all()), 0.0)


def _likely_mistake(matrix: sparse.csr_array, rates: sparse.csr_array) -> str:
    diagonal, size = matrix.diagonal(), np.abs(matrix.data).max()

    def sums_to(total: float, axis: int) -> bool:
        return bool(np.abs(matrix.sum(axis=axis) - total).max() <= (0.02 * total or 2 * PRINTED * size))

    rows, columns = 1, 0
    if matrix.min() >= 0:
        for total, what in ((1, "probabilities"), (100, "probabilities in per cent")):
            if sums_to(total, rows):
                return f"Its rows sum to {total}, so it holds {what}, not rates. {_CONVERT}"
            if sums_to(total, columns):
                return f"Its columns sum to {total}, so it holds {what}, not rates, and is transposed. {_CONVERT}"
    if (rates.data < 0).any():
        if rates.max() <= 0 and sums_to(0, rows):
            return "Every sign seems to be reversed."
        if sums_to(0, rows):
            return (
                "If it came from logm, no process in continuous time has exactly those probabilities: set the "
                "negative rates and the diagonal to 0."
            )
        return ""
    if sums_to(0, columns):
        return "Its columns sum to 0, so it seems to be transposed: a row holds the rates of moving from one state."
    if np.allclose(diagonal, rates.sum(axis=1), rtol=2 * PRINTED):
        return "The diagonal seems to lack its minus signs."
    return "Look for a slip in that row."
