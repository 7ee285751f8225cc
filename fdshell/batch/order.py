"""Starting the longest cases first, so that no worker is left alone with one at the end."""

from collections import deque
from collections.abc import Iterable, Iterator

from fdshell.case import Case
from fdshell.errors import AnalysisError, InputError

# Only the end of a long sweep can leave workers idle, and the cases that are sorted must be held in memory.
SORTED = 2000


def longest_first(tasks: Iterable[tuple[int, Case]]) -> Iterator[tuple[int, Case]]:
    last: deque[tuple[int, Case]] = deque()
    for task in tasks:
        last.append(task)
        if len(last) > SORTED:
            yield last.popleft()
    yield from sorted(last, key=lambda task: -effort(task[1]))


def effort(case: Case) -> float:
    """A figure that grows with the time of the analysis: the work of one factorization, times how many there are."""
    return repeats(case) * flops_of(case)


def repeats(case: Case) -> int:
    solutions = 2 ** sum(flaw.sign == "worst" for flaw in case.imperfections)
    turns = len(case.history.turning_points) if case.history else 1
    return solutions * turns


def flops_of(case: Case) -> float:
    """Of one factorization on the first grid."""
    from fdshell.model.problem import problem_of
    from fdshell.solver.refinement import nominal_spacing
    from fdshell.solver.resources import cost_of

    try:
        if any(flaw.shape in ("mode", "survey") for flaw in case.imperfections):  # whose shapes take long to find
            case = case.replace({"imperfection": {"shape": "dimple", "amplitude": case.cylinder.thickness / 10}})
        problem = problem_of(case)
        return cost_of(problem, nominal_spacing(problem)).flops
    except (InputError, AnalysisError):  # It will fail at once.
        return 0.0
