"""A small table that shows itself as plain text or as HTML, and the wording of numbers in it."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from html import escape
from itertools import zip_longest
from typing import Any

_SYMBOLS = {"radius_over_thickness": "R/t", "radius_over_length": "R/L"}
FAILS = "FAILS"
_A4_CHARACTERS = 112
_WRAPS_FROM = 24  # characters: a longer cell is text, and may take several lines
_STYLES = {"fails": "color:#c62828;background:#fdecea;font-weight:600", "doubt": "color:#7a4800;background:#fff4e0"}


@dataclass(frozen=True)
class Table:
    """Rows of text. Without a header, the first cell of each row names it.

    `states` colours the rows that are "fails" or "doubt", and a cell that says FAILS is red by itself. The first
    `names` columns say which row is which.
    """

    rows: Sequence[Sequence[str]]
    header: Sequence[str] = ()
    caption: str = ""
    states: Sequence[str] = ()
    names: int = 1

    def __str__(self) -> str:
        lines = [self.header, *self.rows] if self.header else self.rows
        widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
        return "\n".join("  ".join(map(str.ljust, line, widths)).rstrip() for line in lines)

    def __html__(self) -> str:
        def line(row: Sequence[str], state: str) -> str:
            """A number stays on one line with its unit."""
            cells = ""
            for number, text in enumerate(row):
                tag = "td" if number or self.header else "th"
                style = ";white-space:nowrap" * (len(text) < _WRAPS_FROM) + f";{_STYLES['fails']}" * (FAILS in text)
                cells += f'<{tag} style="text-align:left{style}">{escape(text)}</{tag}>'
            return f'<tr style="{_STYLES.get(state, "")}">{cells}</tr>'

        titles = "".join(f'<th style="text-align:left">{escape(title)}</th>' for title in self.header)
        head = f"<caption>{escape(self.caption)}</caption>" if self.caption else ""
        head += f"<thead><tr>{titles}</tr></thead>" if titles else ""
        body = "\n".join(line(row, state) for row, state in zip_longest(self.rows, self.states, fillvalue=""))
        return f"<table>{head}<tbody>{body}</tbody></table>"

    def without(self, name: str) -> "Table":
        """Less the column, or with no header the row, of this name."""
        if self.header:
            return self._columns([number for number, title in enumerate(self.header) if title != name])
        return replace(self, rows=[row for row in self.rows if row[0] != name])

    def parts(self) -> list["Table"]:
        """As few tables as fit across an A4 page, each starting with the columns that name the rows."""
        if not self.header:
            return [self]
        widths = [
            2 + max([*map(len, title.split()), *(min(len(cell), _WRAPS_FROM) for cell in cells)], default=0)
            for title, *cells in zip(self.header, *self.rows, strict=True)
        ]
        names = list(range(self.names))
        groups = [names.copy()]
        for number in range(self.names, len(widths)):
            if groups[-1] != names and sum(widths[each] for each in (*groups[-1], number)) > _A4_CHARACTERS:
                groups.append(names.copy())
            groups[-1].append(number)
        return [self._columns(group) for group in groups]

    def _columns(self, numbers: Sequence[int]) -> "Table":
        header, *rows = ([line[number] for number in numbers] for line in (self.header, *self.rows))
        return replace(self, rows=rows, header=header)


def share(part: float | None, whole: float | None) -> float | None:
    return part / whole if part is not None and whole else None


def figures(value: float | None, unit: float = 1.0) -> str:
    """A value in the given unit, to four significant figures and without an exponent.

    >>> figures(7_092_345.0, 1e3), figures(123_456.0), figures(0.012346), figures(None)
    ('7092', '123500', '0.01235', '-')
    """
    if value is None:
        return "-"
    scaled = value / unit
    if scaled == 0 or not math.isfinite(scaled):
        return f"{abs(scaled):g}"
    decimals = 3 - math.floor(math.log10(abs(scaled)))
    return f"{round(scaled, decimals):.{max(decimals, 0)}f}"


def ratio(value: float | None) -> str:
    return "-" if value is None else f"{value:z.3f}"


def percent(value: float | None) -> str:
    return "-" if value is None else f"{100 * value:.2f} %"


def as_text(value: Any) -> str:
    """An input value, much as it would be typed."""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float):
        return f"{value:.6g}" if abs(value) < 1e6 else f"{value:.0f}"
    if isinstance(value, Mapping):
        return f"{{{name_settings(value)}}}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(as_text, value))}]"
    return "" if value is None else str(value)


def short_name(key: str) -> str:
    return _SYMBOLS.get(key, key)


def name_settings(settings: Mapping[str, Any]) -> str:
    """What sets one member of a sweep apart, as in 'R/t = 50'."""
    return ", ".join(f"{short_name(key)} = {as_text(value)}" for key, value in settings.items() if value is not None)
