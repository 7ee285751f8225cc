"""Test over prediction against R/t."""

from collections.abc import Sequence
from typing import Any

from matplotlib.ticker import LogLocator, NullFormatter, StrMethodFormatter

from fdshell.reports.plots.canvas import GUIDE, axes_or_new, label_axes, literal, markers
from fdshell.results.reliability import Prediction


def plot_scatter(rows: Sequence[Prediction], title: str, ax: Any = None) -> Any:
    """A marker for each material: filled in compression, open in bending. Points below the line are unsafe."""
    ax = axes_or_new(ax)
    for number, (material, marker) in enumerate(zip(sorted({row.material for row in rows}), markers(), strict=False)):
        for loading, fill in (("axial", "full"), ("bending", "none")):
            group = [row for row in rows if (row.material, row.loading) == (material, loading) and row.ratio]
            if group:
                name = literal(f"{material.replace('_', ' ').strip()}, {loading}" if material else loading)
                x, y = [row.radius_over_thickness for row in group], [row.ratio for row in group]
                ax.plot(x, y, marker, color=f"C{number}", fillstyle=fill, markersize=4.5, label=name)
    ax.axhline(1, **GUIDE)
    ax.set(xscale="log", title=literal(title))
    ax.xaxis.set(
        major_locator=LogLocator(subs=(1, 2, 5)),
        major_formatter=StrMethodFormatter("{x:g}"),
        minor_formatter=NullFormatter(),
    )
    label_axes(ax, "R/t", "Test / prediction")
    if ax.get_legend_handles_labels()[0]:
        ax.legend(fontsize="small", loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
    return ax
