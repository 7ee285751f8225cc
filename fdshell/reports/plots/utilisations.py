"""The utilisations of design loads."""

import math
from collections.abc import Sequence
from itertools import accumulate
from typing import Any

from matplotlib.figure import Figure

from fdshell.reports.plots.canvas import RED, label_axes, literal, new_figure
from fdshell.reports.plots.comparison import legend_beside
from fdshell.results.design_loads import DesignCheck
from fdshell.results.verification import Verification

_MOST_BARS = 30
_COLOURS = {"passes": "#8db4d6", "doubt": "#e8a33d", "fails": RED, "plain": "#d8dde3"}


def plot_utilisations(loads: Sequence[DesignCheck], ax: Any) -> Any:
    shown = sorted(loads, key=lambda load: -(math.inf if load.utilisation is None else load.utilisation))[:_MOST_BARS]
    sizes = [load.utilisation or 0.0 for load in shown]
    errors = [size * (load.error_estimate or 0.0) for size, load in zip(sizes, shown, strict=True)]
    bars = ax.barh(
        range(len(shown)),
        sizes,
        0.6,
        xerr=errors,
        color=[_COLOURS[load.state if load.solved else "plain"] for load in shown],
    )
    texts = ["no answer" if load.utilisation is None else load.shown for load in shown]
    ax.bar_label(bars, texts, padding=3, fontsize="small", bbox={"color": "white", "pad": 0.5})
    ax.set_yticks(range(len(shown)), [literal(load.label, 40) for load in shown], fontsize="small")
    ax.axvline(1.0, color="k", linewidth=1)
    label_axes(ax, "Utilisation" + f", the highest {len(shown)} of {len(loads)}" * (len(loads) > len(shown)), "")
    ax.set(xlim=(0, 1.2 * max(1.0, *sizes)), ylim=(len(shown) - 0.5, -0.5))
    ax.yaxis.grid(False)
    return ax


def utilisations_figure(loads: Sequence[DesignCheck]) -> Figure:
    figure = new_figure(6.4, 0.9 + 0.22 * min(len(loads), _MOST_BARS))
    plot_utilisations(loads, figure.add_subplot())
    return figure


def profile_figure(verification: Verification) -> Figure:
    """The estimate up the wall, with stress design by strake and the place of failure where they are known."""
    profile, figure = verification.profile, new_figure(6.8, 3.8)
    assert profile is not None
    ax, heights = figure.add_subplot(), profile.heights / 1e3
    if (profile.envelope > profile.governing).any():
        ax.fill_betweenx(heights, profile.envelope, color=_COLOURS["plain"], label="all loads, estimate")
    ax.plot(profile.governing, heights, color="C0", label="governing load, estimate")
    joints = list(accumulate((strake.height / 1e3 for strake in verification.case.strakes), initial=0.0))
    for route in (route for route in verification.routes if route.strakes):
        style: dict[str, Any] = {"color": "C1", "linestyle": "--", "linewidth": 1.5}
        ax.stairs(route.strakes, joints, orientation="horizontal", baseline=None, label="stress design", **style)
    worst = max(verification.design_loads, key=lambda load: (load.solved, load.utilisation or 0.0))
    if worst.critical_height is not None:
        ax.plot(worst.utilisation or 0.0, worst.critical_height / 1e3, "ko", clip_on=False, label="the verdict")
    ax.axvline(1.0, color="k", linewidth=1)
    label_axes(ax, "Utilisation", "Height (m)")
    ax.set(xlim=(0, None), ylim=(0, joints[-1]))
    legend_beside(ax)
    return figure
