"""One case of many: how it is handed to a worker, and what comes back."""

import logging
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from typing import Any

from fdshell.case import Case
from fdshell.errors import AnalysisError, InputError
from fdshell.notices import withholding
from fdshell.results.result import Result

# What the analysis returns, with or without an answer. Or a str: why it could not be carried out at all.
Outcome = Any
Analysis = Callable[..., Any]  # takes a case and `progress`; workers find it by its name
Task = tuple[int, Case]
# Solves numbered cases, which it draws only as they are needed, and yields the outcomes as they finish.
Solver = Callable[[Iterable[Task]], Iterator[tuple[int, Outcome]]]

BAD_INPUT = "bad input: "
WORKER_DIED = "failed: its worker process died repeatedly, perhaps for lack of memory"


def solve(analysis: Analysis, case: Case, announce: bool = False) -> Outcome:
    """Run one case, whatever happens, and drop its bulky fields unless the analysis `keeps_shapes`.

    With `announce`, say when kernels are compiled.
    """

    def progress(stage: str, fraction: float) -> None:
        nonlocal announce
        if announce and "compil" in stage.lower():
            announce = False
            logging.getLogger("fdshell").warning(stage)

    try:
        with withholding():
            result = analysis(case, progress=progress)
    except InputError as error:
        return f"{BAD_INPUT}{error}"
    except AnalysisError as error:
        if error.result is None:
            return f"failed: {error}"
        result = error.result
    except Exception as error:  # one case must not stop the others
        return f"failed: {error!r}"
    if isinstance(result, Result) and not hasattr(analysis, "keeps_shapes"):
        return replace(result, shape=None, final_shape=None)
    return result
