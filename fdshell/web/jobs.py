"""What the page asks of fdshell. Each function runs in a worker, and reports through `tell`."""

from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import fdshell
from fdshell import AnalysisError, Case, Result


class News(NamedTuple):
    """Progress, with the points of a diagram or a sweep that have arrived since the last news."""

    stage: str
    fraction: float
    points: tuple[Result, ...] = ()


Tell = Callable[[News], None]


def warm_up(tell: Tell) -> None:
    """Load the kernels before the first slider moves."""
    tube = {"radius": 500, "thickness": 20, "length": 300}
    strength(tell, Case(cylinder=tube, material={"yield_stress": 235}, imperfection={"amplitude": 1}, weld={}))


def strength(tell: Tell, case: Case) -> Result:
    try:
        return fdshell.run(case, rules=case.history is None, progress=lambda *progress: tell(News(*progress)))
    except AnalysisError as error:
        return error.result or Result.without_analysis(case, str(error))


def diagram(tell: Tell, case: Case, workers: int | None, folder: Path) -> Any:
    with suppress(AnalysisError):  # what was found is saved, and its status says what is missing
        fdshell.interaction(case, rules=not case.sweep, out=folder, workers=workers, progress=_watching(folder, tell))
    return fdshell.load_result(folder)


def sweep(tell: Tell, case: Case, workers: int | None, folder: Path) -> Any:
    rules = case.history is None and len(case.sweep) == 1  # Beside a family of curves they would hide it.
    fdshell.sweep(case, rules=rules, out=folder, workers=workers, progress=_watching(folder, tell))
    return fdshell.load_result(folder)


def save(tell: Tell, result: Result, folder: Path) -> None:
    result.save(folder)


def _watching(folder: Path, tell: Tell) -> Callable[[str, float], None]:
    """Each case is saved as it ends, so the folder shows what is new."""
    seen: set[Path] = set()

    def progress(stage: str, fraction: float) -> None:
        new = sorted(set(folder.glob("cases/*.json")) - seen)
        seen.update(new)
        tell(News(stage, fraction, tuple(map(fdshell.load_result, new))))

    return progress
