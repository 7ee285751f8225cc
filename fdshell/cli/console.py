"""Answers go to standard output; progress, warnings and errors to standard error."""

import io
import json
import sys
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

from fdshell.errors import InputWarning
from fdshell.notices import withholding
from fdshell.readers.record import Reading, recording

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
    print(f"{message}\n", end="", file=sys.stderr, flush=True)  # in one piece, as the timer writes too


def warn(messages: Iterable[str]) -> None:
    """Those about the files have been printed already."""
    for message in messages:
        if message not in _file_warnings:
            tell(f"warning: {message}")


@contextmanager
def printing_warnings() -> Iterator[None]:
    """Print what is read from each file, and each doubt about it, at once. A result's warnings come after it."""
    _file_warnings.clear()
    usual = warnings.showwarning

    def show(message: Warning | str, *place: Any, **more: Any) -> None:
        if not isinstance(message, InputWarning):
            usual(message, *place, **more)
        elif str(message) not in _file_warnings:
            warn([str(message)])
            _file_warnings.append(str(message))

    def show_reading(reading: Reading) -> None:
        tell(f"Read {reading.file}: {reading.content}")

    with withholding(), recording(show_reading), warnings.catch_warnings(action="always", category=InputWarning):
        warnings.showwarning = show
        yield


def print_json(answer: dict[str, Any]) -> None:
    """A script may never look at standard error, so the doubts about its files are repeated here."""
    print(json.dumps(answer | {"file_warnings": _file_warnings}), flush=True)
