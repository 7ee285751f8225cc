"""Ribs and openings, drawn over a plot of the wall."""

from typing import Any

import numpy as np

from fdshell.case import Case
from fdshell.reports.fittings import Array, outlines, rib_runs

INK = "#1b1f24"
VOID = "#3b4450"  # what one sees through an opening, in perspective


def draw_unrolled(case: Case, ax: Any) -> None:
    """On axes of the angle, from -180 to 180 degrees, and the height."""
    limits = {"xlim": ax.get_xlim(), "ylim": ax.get_ylim()}
    for _, turn, low, high in rib_runs(case):
        ax.plot([turn] * 2, [low, high], color=INK, linewidth=0.6, alpha=0.6)
    for opening, (x, angle) in zip(case.openings, outlines(case), strict=True):
        for turn in (-360, 0, 360):
            ax.fill(angle + turn, x, facecolor="w", edgecolor=INK, linewidth=1.8 if opening.frame_depth else 0.6)
    ax.set(**limits)


def draw_in_perspective(ax: Any, curves: list[Array], facing: float) -> None:
    """Matplotlib hides no line behind a surface, so only the points that face the angle `facing` are drawn."""
    ax.computed_zorder = not curves
    for x, y, z, angle in curves:
        seen = np.cos(np.radians(angle - facing)) > 0.15
        ax.plot(x, y, np.where(seen, z, np.nan), color=INK, linewidth=0.8, zorder=3)
