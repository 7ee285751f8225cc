"""Telling curves apart, within one plot and when several results are drawn on the same axes."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from matplotlib import colormaps, rcParams
from matplotlib.cbook import normalize_kwargs
from matplotlib.lines import Line2D

from fdshell.errors import InputWarning
from fdshell.notices import warn_caller
from fdshell.reports.plots.canvas import find_fonts, label_axes, literal
from fdshell.reports.trends import series_name
from fdshell.wording.table import as_text

Style = Mapping[str, Any]

_MARKERS = "os^Dv<>p"
_DASHES = ("-", "--", ":", "-.")
_MOST_INSIDE = 8  # entries of a legend that still finds room among the curves
_PER_COLUMN = 18


class _Drawn(NamedTuple):
    """What earlier results have left on some axes."""

    results: int = 0
    colours: int = 0
    quantities: tuple[str, str] | None = None


_DRAWN: "WeakKeyDictionary[Any, _Drawn]" = WeakKeyDictionary()


def inks(
    ax: Any, settings: Sequence[Mapping[str, Any]], title: str, label: str | None, style: Style, **usual: Any
) -> list[dict[str, Any]]:
    """The arguments of `ax.plot` for each curve of one result. The caller's `style` overrides the `usual` one.

    The first key chooses the colour and the marker, and a second key the dashes. So a print in grey tells them apart.
    """
    before = _DRAWN.get(ax, _Drawn())
    firsts = _ranks([as_text(list(own.values())[:1]) for own in settings])
    seconds = _ranks([as_text(list(own.values())[1:]) for own in settings])
    if max(seconds, default=0) >= len(_DASHES):
        firsts, seconds = list(range(len(settings))), [0] * len(settings)
    count = max(firsts, default=0) + 1
    palette = rcParams["axes.prop_cycle"].by_key().get("color", [rcParams["lines.color"]])
    is_crowded = count > max(len(palette), len(_MARKERS))
    if is_crowded:
        palette = list(colormaps["viridis"](np.linspace(0, 0.9, count)))
    _DRAWN[ax] = before._replace(results=before.results + 1, colours=before.colours + count)

    found = []
    for own, first, second in zip(settings, firsts, seconds, strict=True):
        number = first + before.colours * (not is_crowded)
        ink = {"color": palette[number % len(palette)], "marker": _MARKERS[number % len(_MARKERS)], "markersize": 4}
        ink |= {"linestyle": _DASHES[second], "label": _name(ax, own, title, label, before.results)}
        ink |= {"markerfacecolor": "none"} if second % 2 else {}
        found.append(ink | usual | normalize_kwargs(dict(style), Line2D))
    return found


def _ranks(names: list[str]) -> list[int]:
    order = list(dict.fromkeys(names))
    return [order.index(name) for name in names]


def _name(ax: Any, settings: Mapping[str, Any], title: str, label: str | None, earlier: int) -> str:
    own = literal(series_name(settings), 70)
    if label is not None:
        return ", ".join(filter(None, (label, own)))
    name = own or literal(title, 40) or "fdshell"
    return f"{name} ({earlier + 1})" if name in ax.get_legend_handles_labels()[1] else name


def is_overlaid(ax: Any) -> bool:
    return _DRAWN.get(ax, _Drawn()).results > 1


def finish(ax: Any, x: str, y: str, beside: bool = False, always: bool = False) -> None:
    """Label the axes, and give a legend to more than one curve. Each name stands in it once."""
    drawn = _DRAWN.get(ax, _Drawn())
    if drawn.quantities not in (None, (x, y)):
        first = " against ".join(reversed(drawn.quantities or ()))
        warn_caller(InputWarning(f"These axes already show {first}, and now also {y} against {x}. Choose one pair."))
    _DRAWN[ax] = drawn._replace(quantities=(x, y))
    label_axes(ax, x, y)
    handles, labels = ax.get_legend_handles_labels()
    entries = dict(zip(labels, handles, strict=True))
    if beside or len(entries) > _MOST_INSIDE:
        columns = 1 + (len(entries) - 1) // _PER_COLUMN
        place = {"loc": "upper left", "bbox_to_anchor": (1.02, 1), "frameon": False, "ncols": columns}
        ax.legend(entries.values(), entries, fontsize="small", **place)
    elif len(entries) > 1 or always:
        ax.legend(entries.values(), entries, fontsize="small")
    find_fonts(ax)
