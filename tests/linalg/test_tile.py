"""Both inner loops of the factorization, whichever of them this processor would choose."""

import numba
import numpy as np
import pytest

from fdshell.cpu import tile


@numba.njit
def by_columns(c, a, b):
    tile.subtract_product(c, 0, tile.BLOCK, a, 0, tile.BLOCK, b, 0, tile.BLOCK, len(a))


@numba.njit
def in_pairs(c, a, b):
    tile.subtract_in_pairs(c, 0, a, 0, b, 0, len(a) // 2)


@pytest.mark.parametrize("subtract", [by_columns, in_pairs])
@pytest.mark.parametrize("depth", [0, 8, 40])
def test_a_block_loses_the_product_of_two_runs(subtract, depth):
    c, a, b = (
        np.random.default_rng(seed).integers(-9, 10, (rows, tile.BLOCK)).astype(np.float32)
        for seed, rows in enumerate((tile.BLOCK, depth, depth))
    )
    expected = c - b.T @ a
    subtract(c, a, b)
    assert np.array_equal(c, expected)


def test_an_array_with_gaps_is_refused_and_not_misread():
    blocks = np.zeros((2, 2 * tile.BLOCK**2))[:, ::2]
    with pytest.raises(TypeError, match="contiguous"):
        by_columns(np.zeros(tile.BLOCK**2), blocks, blocks)
