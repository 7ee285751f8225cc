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

from fdshell.case import Case
from fdshell.case.model import doubts_of, record_of
from fdshell.errors import InputWarning
from fdshell.notices import warn_caller
from fdshell.reports.plots.canvas import find_fonts, save_figure, to_png
from fdshell.wording.table import Table
from fdshell.wording.verdict import Verdict

_MOST_DOUBTS = 50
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
    is_appendix: bool = False


def write_report(
    folder: Path, case: Case, subject: str, version: str, verdict: Verdict, sections: Iterable[Section]
) -> None:
    """Write report.html, and its pictures beside it. It also tells of the files that went into the case."""
    sections = sorted([_doubts(case), *sections, _files(case)], key=lambda section: section.is_appendix)
    pictures = [block for section in sections for block in section.blocks if isinstance(block, Picture)]
    for picture in pictures:
        save_figure(picture.figure, folder, picture.name, picture.png)
    if missing := dict.fromkeys("".join(picture.missing_characters for picture in pictures)):
        note = _NO_FONT.format("".join(missing)[:20])
        sections.append(Section("Fonts", [note]))
        warn_caller(InputWarning(note))
    page = _render(title=case.title, subject=subject, version=version, verdict=verdict, sections=sections)
    (folder / "report.html").write_text(page, encoding="utf-8")


def _doubts(case: Case) -> Section:
    doubts = list(doubts_of(case))
    more = [f"{len(doubts) - _MOST_DOUBTS} more are in the JSON file."] * (len(doubts) > _MOST_DOUBTS)
    return Section("Doubts about the input", [doubts[:_MOST_DOUBTS] + more] if doubts else [], alert=True)


def _files(case: Case) -> Section:
    lines = [f"{each.file}: {each.content} SHA-256: `{each.checksum}`" for each in record_of(case).readings]
    return Section("Files read", [lines] if lines else [])


def _render(**values: Any) -> str:
    environment = jinja2.Environment(autoescape=True, trim_blocks=True, lstrip_blocks=True)
    environment.filters["base64"] = lambda data: base64.b64encode(data).decode("ascii")
    template = environment.from_string((files(__package__) / "page.html").read_text(encoding="utf-8"))
    return template.render(date=datetime.date.today().isoformat(), **values)
