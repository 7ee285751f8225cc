"""Figures, axes and labels common to all plots."""

import re
import warnings
from collections.abc import Sequence
from contextlib import AbstractContextManager, suppress
from functools import lru_cache
from io import BytesIO
from itertools import cycle
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib import font_manager, rc_context, rcParams
from matplotlib.figure import Figure
from matplotlib.text import Text

GUIDE: dict[str, Any] = {"color": "0.45", "linewidth": 0.9, "zorder": 1}
RED = "#c62828"
_TRUE_TYPE = 42  # Matplotlib's code for it; many journals refuse the default, Type 3
_PRINT_DPI = 300  # for the parts of a vector figure that are images
_SUBSCRIPTED = re.compile(r"\b(?:[NM](?:p|cl|u)|fy|w0)\b")
# Round a point, the best first.
_SIDES = ((1, 1), (-1, -1), (1, -1), (-1, 1))


def new_figure(width: float, height: float) -> Figure:
    """A figure unknown to pyplot: it needs no display, and does not pop up in a notebook."""
    return Figure(figsize=(width, height), layout="constrained")


def axes_or_new(ax: Any, projection: str | None = None) -> Any:
    if ax is not None:
        return ax
    from matplotlib import pyplot

    return pyplot.figure(layout="constrained").add_subplot(projection=projection)


def markers() -> "cycle[str]":
    """Series differ in marker as well as colour, to survive a black-and-white printer."""
    return cycle("os^Dv<>p")


def label_axes(ax: Any, x: str, y: str) -> None:
    ax.set(xlabel=typeset(x), ylabel=typeset(y))
    if not rcParams["axes.grid"]:  # A style that has a grid keeps its own.
        ax.grid(color=rcParams["axes.edgecolor"], alpha=0.1, linewidth=0.6)
    ax.set_axisbelow(True)


def typeset(label: str) -> str:
    r"""Lowers the subscripts of the field's symbols.

    >>> print(typeset("N/Np"))
    N/N$_\mathregular{p}$
    """
    return _SUBSCRIPTED.sub(lambda found: rf"{found[0][0]}$_\mathregular{{{found[0][1:]}}}$", label)


def start_at_zero(ax: Any) -> None:
    """Unless something lies beyond zero. The other limits still follow what is drawn later."""
    for line in ax.lines[-1:]:
        line.sticky_edges.x[:], line.sticky_edges.y[:] = [0], [0]
    ax.update_datalim([(0, 0)])
    ax.autoscale_view()


def literal(text: str, longest: int = 200) -> str:
    """A user's text, cut to fit, and kept from being read as a formula or as a label to hide."""
    text = text if len(text) <= longest else text[: longest - 1] + "…"
    return " " * text.startswith("_") + text.replace("$", r"\$")


def label_points(ax: Any, points: Any, texts: Sequence[str], **style: Any) -> None:
    """Write each text on that side of its point where it covers least. Call it when the axes have their limits."""
    ax.get_xlim(), ax.get_ylim()  # brings them up to date
    spots = ax.transData.transform(np.reshape(points, (-1, 2))) * 72 / ax.figure.dpi
    taken = [(spot - 3, spot + 3) for spot in spots]
    frame = ax.bbox.get_points() * 72 / ax.figure.dpi
    for point, spot, text in zip(points, spots, texts, strict=True):
        size = np.array([5.0 * len(text), 9.0])
        boxes = [np.sort([spot + 3 * np.array(side), spot + (3 + size) * side], axis=0) for side in _SIDES]
        covered = [sum(_overlap(box, other) for other in taken) - _overlap(box, frame) for box in boxes]
        best = int(np.argmin(np.round(covered)))
        taken.append(tuple(boxes[best]))
        right, up = _SIDES[best]
        place = {"ha": "left" if right > 0 else "right", "va": "bottom" if up > 0 else "top", "fontsize": 8}
        ax.annotate(text, point, xytext=(3 * right, 3 * up), textcoords="offset points", **place | style)


def _overlap(box: Any, other: Any) -> float:
    return float(np.prod(np.maximum(np.minimum(box[1], other[1]) - np.maximum(box[0], other[0]), 0)))


def find_fonts(drawing: Any) -> str:
    """Give each text the installed fonts that its characters need. Returns the characters that no font has."""
    missing = ""
    for text in drawing.findobj(Text):
        if not text.get_text().isascii():
            fonts = {c: _font_with(c) for c in text.get_text() if not c.isascii()}
            text.set_fontfamily(list(dict.fromkeys([*text.get_fontfamily(), *filter(None, fonts.values())])))
            missing += "".join(character for character, font in fonts.items() if font is None)
    return "".join(dict.fromkeys(missing))


@lru_cache(maxsize=4096)
def _font_with(character: str) -> str | None:
    usual_first = sorted(font_manager.fontManager.ttflist, key=lambda font: font.name != "DejaVu Sans")
    for font in usual_first:
        if font.style == "normal" and "lastresort" not in font.name.replace(" ", "").lower():  # that one draws boxes
            with suppress(OSError, RuntimeError):
                if font_manager.get_font(font.fname).get_char_index(ord(character)):
                    return font.name
    return None


def saving_as(file_format: str) -> AbstractContextManager[None]:
    """Sets the format of `save_figure`. Text stays text, which a publisher can edit and a reader can search."""
    return rc_context({"savefig.format": file_format, "svg.fonttype": "none", "pdf.fonttype": _TRUE_TYPE})


def save_figure(figure: Figure, folder: Path, name: str, png: bytes | None = None) -> None:
    """`png` spares drawing it again, if that is the format."""
    file_format = rcParams["savefig.format"]
    content = (png or to_png(figure)) if file_format == "png" else _rendered(figure, file_format, _PRINT_DPI)
    (folder / f"{name}.{file_format}").write_bytes(content)


def to_png(figure: Figure, dpi: int = 150) -> bytes:
    return _rendered(figure, "png", dpi)


def _rendered(figure: Figure, file_format: str, dpi: int) -> bytes:
    image = BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")  # a report says so once, in its own words
        figure.savefig(image, format=file_format, dpi=dpi)
    return image.getvalue()
