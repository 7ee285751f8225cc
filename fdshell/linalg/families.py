"""The terms of G, sorted by the stations that they read: those of u, of v and of w."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fdshell.compiled import Floats, Integers
from fdshell.linalg.stencils import Term, stack

Numbers = tuple[int, ...]


class Family(NamedTuple):
    """A channel is one formula round the wall, applied at every station. Terms take their values from channels."""

    stations: Integers
    around: tuple[Integers, Floats]  # (points, channels, reach)
    along: tuple[Integers, Floats]  # (rings, terms, reach), with indices into `stations`
    channel: Numbers  # of each term
    row: Numbers  # of each term


def families_of(terms: Sequence[Term]) -> list[Family]:
    groups: dict[bytes, list[Term]] = {}
    for term in terms:
        groups.setdefault(term.along.index.tobytes(), []).append(term)
    return [_family(group) for group in groups.values()]


def _family(terms: list[Term]) -> Family:
    formulas = {id(term.around): term.around for term in terms}
    channel = tuple(list(formulas).index(id(term.around)) for term in terms)
    index, weight = stack([term.along for term in terms])
    read = np.bincount(index[:, 0].ravel()) > 0
    along = (read.cumsum(dtype=np.int32) - 1)[index], weight
    rows = tuple(term.row for term in terms)
    return Family(np.flatnonzero(read).astype(np.int32), stack(list(formulas.values())), along, channel, rows)
