"""What was read from the user's files, and what is in doubt. A case keeps this record for its report."""

import hashlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from pathlib import Path

from fdshell.errors import InputWarning
from fdshell.notices import warn_caller


@dataclass(frozen=True)
class Reading:
    """A file, its SHA-256, and a sentence on what was taken from it, with the units."""

    file: str
    checksum: str
    content: str


@dataclass
class Record:
    """It has no part in comparisons: two cases are equal wherever they came from."""

    readings: tuple[Reading, ...] = field(default=(), compare=False)
    doubts: tuple[str, ...] = field(default=(), compare=False)

    def __add__(self, other: "Record") -> "Record":
        readings, doubts = dict.fromkeys(self.readings + other.readings), dict.fromkeys(self.doubts + other.doubts)
        return Record(tuple(readings), tuple(doubts))


_open: ContextVar[tuple[tuple[Record, Callable[[Reading], None] | None], ...]] = ContextVar("records", default=())


@contextmanager
def recording(show: Callable[[Reading], None] | None = None) -> Iterator[Record]:
    """Collect what is read within the block. `show` is called once for each reading, as it is made."""
    record = Record()
    token = _open.set((*_open.get(), (record, show)))
    try:
        yield record
    finally:
        _open.reset(token)


def note_reading(path: Path, data: bytes, content: str, shown: bool = True) -> None:
    reading = Reading(str(path), hashlib.sha256(data).hexdigest(), content)
    for record, show in _open.get():
        if reading not in record.readings:
            record.readings += (reading,)
            if show and shown:
                show(reading)


def doubt(message: str) -> None:
    """Warn the user now, and keep the warning for the report."""
    for record, _ in _open.get():
        if message not in record.doubts:
            record.doubts += (message,)
    warn_caller(InputWarning(message))
