"""What every way of judging a load takes and gives."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from fdshell.case import Case
from fdshell.case.loads import DesignLoad
from fdshell.model.imperfection import Modes
from fdshell.results.buckling import Buckling
from fdshell.results.design_loads import DesignCheck
from fdshell.results.result import Result
from fdshell.results.standard import Route, Standard

HELD_FAILURE = "held loads alone"


class Terms(NamedTuple):
    """What a wall is judged by: a `standard`, a `rule` with its `quality` class, or else as it is given."""

    factor: float = 1.0
    standard: Standard | None = None
    screen: bool = False
    rule: str | None = None
    quality: str = "B"


class Solvers(NamedTuple):
    """The analyses, which the commands supply. `strengths` solves several cases at once."""

    strengths: Callable[[dict[Any, Case]], dict[Any, Result]]
    buckling: Callable[[Case], Buckling]
    modes_of: Callable[[Case], Modes]
    tell: Callable[[str], None]


class Judged(NamedTuple):
    """A load's check, with the solution or the route behind it.

    `highest` is the utilisation by the most severe of fdshell's figures, where the check shows another.
    """

    check: DesignCheck
    result: Result | None = None
    route: Route | None = None
    highest: float = 0.0


Judge = Callable[[Sequence[DesignLoad]], list[Judged]]
