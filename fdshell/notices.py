"""Passing warnings on to a script, through Python's `warnings`."""

import inspect
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from functools import wraps
from typing import ParamSpec, TypeVar

from fdshell.errors import AnalysisWarning

Options = ParamSpec("Options")
Answer = TypeVar("Answer")

_MOST = 5  # from one call; a sweep may have thousands
_withheld = ContextVar("withheld", default=False)


def warn_caller(warning: Warning) -> None:
    """Point at the caller's own line, by which Python filters warnings and shows each only once."""
    level, frame = 1, inspect.currentframe()
    while frame and frame.f_globals.get("__name__", "").partition(".")[0] in ("fdshell", "contextlib"):
        level, frame = level + 1, frame.f_back
    warnings.warn(warning, stacklevel=level)


def announce(messages: Sequence[str], found_in: str = "the result's `warnings`") -> None:
    """Issue the first few of an analysis' warnings."""
    if _withheld.get():
        return
    rest = [f"{len(messages) - _MOST} more warnings are in {found_in}."] if messages[_MOST + 1 :] else messages[_MOST:]
    for message in (*messages[:_MOST], *rest):
        warn_caller(AnalysisWarning(message))


@contextmanager
def withholding() -> Iterator[None]:
    """For a caller that passes on the warnings of its analyses itself. Unlike a filter, it leaves other threads be."""
    token = _withheld.set(True)
    try:
        yield
    finally:
        _withheld.reset(token)


def announcing(analysis: Callable[Options, Answer]) -> Callable[Options, Answer]:
    """Make a public function issue the `warnings` of its result, and not those of the analyses inside it."""

    @wraps(analysis)
    def announced(*arguments: Options.args, **options: Options.kwargs) -> Answer:
        with withholding():
            answer = analysis(*arguments, **options)
        announce(answer.warnings)  # type: ignore[attr-defined]
        return answer

    return announced
