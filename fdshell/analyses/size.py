"""The thinnest wall that carries every design load."""

import os
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, Unpack

from fdshell.analyses.verify import open_solvers
from fdshell.case import Case, require_case
from fdshell.design.sized import Brief, sized
from fdshell.design.standard import terms_of
from fdshell.design.table import with_table
from fdshell.errors import AnalysisError
from fdshell.notices import announcing
from fdshell.readers.load_tables import LoadOptions
from fdshell.results.sizing import Sizing

Progress = Callable[[str, float], None]


@announcing
def size(
    case: Case,
    *,
    step: float | str | None = None,
    factor: float = 1.0,
    rule: str | None = None,
    quality: str = "B",
    uniform: bool = False,
    keep: Sequence[int] = (),
    thin_upward: bool = True,
    standard: str | None = None,
    route: str = "gmnia",
    gamma_m: float = 1.1,
    k_gmnia: float = 1.0,
    screen: bool | None = None,
    loads: Any = None,
    where: Mapping[str, Any] | None = None,
    out: str | os.PathLike[str] | None = None,
    overwrite: bool = False,
    workers: int | None = None,
    scheduler: Any = None,
    progress: Progress | None = None,
    **reading: Unpack[LoadOptions],
) -> Sizing:
    """A light wall that passes `verify`, found in a few solutions. The result's `case` has it.

    Parameters
    ----------
    step
        Thicknesses are multiples of this, in mm or with a unit. By default they are about 1 % apart.
    rule, quality
        Size by this design rule, with its own safety factor, in place of the analysis.
    uniform, keep
        Give the strakes one thickness; leave these strakes, counted from 1, as they are.
    thin_upward
        No strake is thicker than one below it, apart from those that are kept.

    The others are those of `verify`. If no wall will do, AnalysisError is raised.
    """
    require_case(case)
    terms = terms_of(factor, standard, route, quality, gamma_m, k_gmnia, screen, rule)
    brief = Brief(*with_table(case, loads, where, **reading), terms, step, uniform, keep, thin_upward)
    found = solve_sizing(brief, None if out is None else Path(out), workers, scheduler, progress)
    if out is not None:
        found.save(out, overwrite=overwrite)
    if found.status != "ok":
        raise AnalysisError(found.status, found)
    return found


def solve_sizing(
    brief: Brief, folder: Path | None, workers: int | None, scheduler: Any, progress: Progress | None
) -> Sizing:
    with open_solvers(
        brief.terms.factor, None if brief.terms.rule else folder, workers, scheduler, progress
    ) as solvers:
        return sized(brief, solvers)
