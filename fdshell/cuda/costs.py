"""What a grid asks of a GPU, and what it gains there."""

import math
from typing import NamedTuple

import numpy as np

# Of one factorization on the CPU. Below this a whole run takes a few seconds, about as long as CUDA takes to start.
FEWEST_FLOPS = 2e9
MARGIN = 1.5  # by which the GPU must have won, since a timing on one wall only roughly holds for another

_STATES = 50  # on a path, all of which are kept


class Size(NamedTuple):
    """Of one grid."""

    unknowns: int
    per_ring: int  # points
    memory: int  # numbers that the material keeps
    classes: int  # of symmetry, each with a factorization of its own

    @property
    def band(self) -> int:
        """A point uses u, v and w of its own ring and its neighbours'."""
        return 6 * self.per_ring + 6


def device_bytes(size: Size, sparse: bool) -> float:
    """The factors of blocks take three bands, and five more while they are found. cuDSS should need less than one.

    This is for double precision, to which any factor may have to turn.
    """
    bands = size.classes if sparse else 3 * size.classes + 5
    states = _STATES * (size.memory + 4 * size.unknowns)
    return 8.0 * (states + size.unknowns * (bands * size.band + 150 * size.classes + 100))


class Timings(NamedTuple):
    """The CPU's time over the GPU's, as measured on grids whose factorizations cost the CPU these rising `flops`."""

    flops: list[float]
    ratios: list[float]

    def ratio_at(self, flops: float) -> float:
        """Below the grids that were timed the GPU is taken to get no quicker, and above them to gain no more.

        >>> [round(Timings([1e9, 1e11], [0.5, 8.0]).ratio_at(flops), 2) for flops in (1e8, 1e10, 1e12)]
        [0.05, 2.0, 8.0]
        """
        if not (self.flops and flops):
            return 0.0
        ratio = math.exp(np.interp(math.log(flops), np.log(self.flops), np.log(self.ratios)))
        return ratio * min(1.0, flops / self.flops[0])

    def favour_gpu(self, flops: float) -> bool:
        return flops >= FEWEST_FLOPS and self.ratio_at(flops) >= MARGIN
