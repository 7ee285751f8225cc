"""The one way up from results to reports, so that a result can plot and save itself."""

from importlib import import_module
from typing import Any

from fdshell.errors import InputError

FIGURE_FORMATS = ("png", "svg", "pdf")


def reports(module: str) -> Any:
    """A module of `fdshell.reports`. It loads on first use, because Matplotlib is slow to import."""
    return import_module(f"fdshell.reports.{module}")


def axes(ax: Any, projection: str | None = None) -> Any:
    """These Matplotlib axes, or new ones."""
    return reports("plots.canvas").axes_or_new(ax, projection)


def check_format(figures: str) -> None:
    if figures not in FIGURE_FORMATS:
        raise InputError(f'figures = "{figures}" is not a known format. Choose one of {", ".join(FIGURE_FORMATS)}.')
