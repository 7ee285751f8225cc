"""What a grid asks of a GPU, and what it gains there."""

import math
from typing import NamedTuple

import numpy as np

# Of one factorization on the CPU. Below this a whole run takes a few seconds, about as long as CUDA takes to start.
FEWEST_FLOPS = 2e9
MARGIN = 1.5  # by which the GPU must have won, since a timing on one wall only roughly holds for another

_STATES = 50  # on a path, all of which are kept


# Bytes, for each point of the wall, of a class of symmetry's entries and stencils; and of the shared room for fronts.
_CLASS_BYTES = 12_000
_FRONT_BYTES = 45_000
_PADDED = 1.5  # the inverses that are kept, over the entries of L


class Size(NamedTuple):
    """Of one grid."""

    points: int
    entries: float  # of L
    memory: int  # numbers that the material keeps
    classes: int  # of symmetry. Each is factored, and only one is solved.


def device_bytes(size: Size) -> float:
    """For our own solver. The tests compare it with what that allocates. cuDSS pads nothing, and should need less."""
    states = _STATES * (size.memory + 12 * size.points)
    return 8.0 * (states + _PADDED * size.entries) + size.points * (_FRONT_BYTES + size.classes * _CLASS_BYTES)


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
