"""The parts of a report, and the one self-contained HTML page that they make."""

import base64
import datetime
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from importlib.resources import files
from pathlib import Path
from typing import Any

import jinja2
from matplotlib.figure import Figure

from fdshell.errors import InputWarning
from fdshell.notices import warn_caller
from fdshell.reports.plots.canvas import find_fonts, save_figure, to_png
from fdshell.wording.table import Table
from fdshell.wording.verdict import Verdict

_NO_FONT = (
    "The plots show boxes for {}, because no installed font has these characters. "
    "Install a font such as Noto Sans CJK, delete Matplotlib's font cache, and save again."
)


@dataclass(frozen=True)
class Picture:
    """A plot in the report. It is also saved beside the report, in the format that was asked for."""

    name: str
    caption: str
    figure: Figure
    png: bytes
    inches: float
    missing_characters: str

    @classmethod
    def of(cls, figure: Figure, name: str, caption: str) -> "Picture":
        missing = find_fonts(figure)
        return cls(name, caption, figure, to_png(figure), round(0.85 * figure.get_figwidth(), 2), missing)


@dataclass(frozen=True)
class Cards:
    """Small tables, side by side."""

    tables: Sequence[Table]


Block = str | list[str] | Table | Cards | Picture


@dataclass(frozen=True)
class Section:
    """A heading over paragraphs (str), bullet lists (list of str), tables and pictures. An empty one is left out."""

    title: str
    blocks: Sequence[Block]
    alert: bool = False


def write_report(
    folder: Path, title: str, subject: str, version: str, verdict: Verdict, sections: Iterable[Section]
) -> None:
    """Write report.html, and its pictures beside it."""
    sections = list(sections)
    pictures = [block for section in sections for block in section.blocks if isinstance(block, Picture)]
    for picture in pictures:
        save_figure(picture.figure, folder, picture.name)
    if missing := dict.fromkeys("".join(picture.missing_characters for picture in pictures)):
        note = _NO_FONT.format("".join(missing)[:20])
        sections.append(Section("Fonts", [note]))
        warn_caller(InputWarning(note))
    page = _render(title=title, subject=subject, version=version, verdict=verdict, sections=sections)
    (folder / "report.html").write_text(page, encoding="utf-8")


def _render(**values: Any) -> str:
    environment = jinja2.Environment(autoescape=True, trim_blocks=True, lstrip_blocks=True)
    environment.filters["base64"] = lambda data: base64.b64encode(data).decode("ascii")
    template = environment.from_string((files(__package__) / "page.html").read_text(encoding="utf-8"))
    return template.render(date=datetime.date.today().isoformat(), **values)
