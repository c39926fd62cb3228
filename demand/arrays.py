"""Array types and the few array idioms that several modules share."""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

Floats = NDArray[np.float64]
Ints = NDArray[np.integer]
Mask = NDArray[np.bool_]
Matrix: TypeAlias = sparse.csr_array


def sum_by(group: Ints, values: Floats, size: int) -> Floats:
    return np.bincount(group, values, size).astype(float, copy=False)


def numbered_copies(counts: Ints) -> tuple[Ints, Ints]:
    """Item k, `counts[k]` times over: each copy's item, and its number among that item's copies."""
    item = np.repeat(np.arange(len(counts)), counts)
    first_copy = np.cumsum(counts) - counts
    return item, np.arange(len(item)) - first_copy[item]


def matrix(values: Floats, rows: Ints, columns: Ints, shape: tuple[int, int]) -> Matrix:
    """A sparse matrix in which repeated positions add up."""
    positions = (rows.astype(np.int32, copy=False), columns.astype(np.int32, copy=False))
    return sparse.csr_array((values, positions), shape=shape)


def membership(group: Ints, size: int) -> Matrix:
    """An items × groups matrix with a one where the item belongs to the group."""
    return matrix(np.ones(len(group)), np.arange(len(group)), group, (len(group), size))


def weighted_quantile(values: Floats, weights: Floats, share: float) -> float:
    return float(np.quantile(values, share, weights=weights, method="inverted_cdf"))
