"""Answers go to standard output; progress, warnings and errors to standard error."""

import io
import json
import sys
import time
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any

from fdshell.errors import InputWarning
from fdshell.notices import withholding

Progress = Callable[[str, float], None]

_SECONDS_BEFORE_BAR = 0.5  # a quick run ends without loading Rich at all
_SECONDS_BETWEEN_LINES = 30.0

_file_warnings: list[str] = []  # of the command that is running


def tolerate_any_encoding() -> None:
    """Let a console that cannot show a title's characters print '?' for them, and not fail."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")


def as_typed(name: object) -> str:
    """A file's name for a command to copy. Double quotes suit every shell."""
    return f'"{name}"' if " " in str(name) else str(name)


def tell(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


def warn(messages: Iterable[str]) -> None:
    for message in messages:
        tell(f"warning: {message}")


@contextmanager
def printing_warnings() -> Iterator[None]:
    """Print each doubt about a file once, as it arises. A command prints its result's warnings after the result."""
    _file_warnings.clear()
    usual = warnings.showwarning

    def show(message: Warning | str, *place: Any, **more: Any) -> None:
        if not isinstance(message, InputWarning):
            usual(message, *place, **more)
        elif str(message) not in _file_warnings:
            _file_warnings.append(str(message))
            warn([str(message)])

    with withholding(), warnings.catch_warnings(action="always", category=InputWarning):
        warnings.showwarning = show
        yield


def print_json(answer: dict[str, Any]) -> None:
    """A script may never look at standard error, so the doubts about its files are repeated here."""
    print(json.dumps(answer | {"file_warnings": _file_warnings}), flush=True)


@contextmanager
def progress_bar(time_left: bool = False) -> Iterator[Progress]:
    """Yield a `progress(stage, fraction)` callback: a bar on a terminal, and an occasional line in a log.

    Ask for `time_left` where the fraction grows in step with time, as it does over many cases.
    """
    started = last_line = time.monotonic()
    on_terminal = sys.stderr.isatty()
    bar = None
    compiling = False

    def progress(stage: str, fraction: float) -> None:
        nonlocal bar, compiling, last_line
        now = time.monotonic()
        if "compil" in stage.lower():  # a long wait that the user must always hear of
            if not compiling:
                tell(stage)
            compiling = True
        elif on_terminal and (time_left or now - started > _SECONDS_BEFORE_BAR):
            bar = bar or _start_bar(time_left)
            bar.update(bar.task_ids[0], description=stage, completed=fraction)
        elif not on_terminal and now - last_line > _SECONDS_BETWEEN_LINES:
            last_line = now
            minutes = (now - started) * (1 / fraction - 1) / 60 if time_left and fraction else None
            tell(f"{stage} ({fraction:.0%})" if minutes is None else f"{stage}, about {minutes:.0f} min left")

    try:
        yield progress
    finally:
        if bar is not None:
            bar.stop()


def _start_bar(time_left: bool) -> Any:
    from rich import progress
    from rich.console import Console

    clock: tuple[Any, ...] = (progress.TimeRemainingColumn(), "left") if time_left else (progress.TimeElapsedColumn(),)
    bar = progress.Progress(
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        *clock,
        console=Console(stderr=True),
        transient=True,
        redirect_stdout=False,
        refresh_per_second=4,
        speed_estimate_period=3600,
    )
    bar.add_task("", total=1)
    bar.start()
    return bar
