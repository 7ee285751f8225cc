"""Interaction diagrams: axial force against moment."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure

from fdshell.case.parts import held_end_loads
from fdshell.errors import InputError
from fdshell.reports.plots.canvas import (
    GUIDE,
    RED,
    label_points,
    literal,
    new_figure,
    start_at_zero,
)
from fdshell.reports.plots.comparison import rule_style
from fdshell.reports.plots.series import Style, finish, inks
from fdshell.reports.verdicts import shear_words
from fdshell.reports.views import severity, worst_of_each
from fdshell.results.design_loads import DesignCheck
from fdshell.results.fits import Exponents
from fdshell.results.interaction import Curve, Interaction
from fdshell.wording.verdict import WORDS, state_of

SCALES = ("plastic", "pure", "absolute")
_MARKS = {"fails": (RED, "X"), "doubt": ("#b26a00", "D"), "passes": ("#2e7d32", "o"), "plain": ("0.4", "s")}
_ROUNDING = 1e-6  # what is left of a load that equilibrium holds at zero
_MOST_NAMED = 12  # design loads in the legend; beyond that, only the highest


def plot_interaction(interaction: Interaction, ax: Any, scale: str, fit: bool, label: str | None, style: Style) -> Any:
    if scale not in SCALES:
        raise InputError(f"scale = {scale!r}: choose from {', '.join(SCALES)}.")
    alone = len(interaction.curves) == 1
    # On the other scales a load would lie elsewhere for each curve.
    checked = worst_of_each(interaction) if alone or scale == "absolute" else []
    # One with shear or torque lies off this plane, and would look safer than it is.
    loads = [load for load in checked if not (load.shear or load.torque)]
    # The plastic limit goes on into the quadrants where design loads lie.
    angle = np.linspace(-np.pi / 2 * any(load.axial_force < 0 for load in loads), np.pi / 2, 99)
    angle = np.append(angle, angle[::-1]) if (both_ways := any(load.moment < 0 for load in loads)) else angle
    sense = np.repeat([-1, 1], 99) if both_ways else 1
    straight, plastic, with_rules = [], [], bool(interaction.curves[0].rules)
    usual = {"clip_on": False, "zorder": 3} | ({"color": "k", "linewidth": 2} if with_rules else {})
    usual |= {"linestyle": ""} if fit and all(curve.fit for curve in interaction.curves) else {}
    curves = inks(ax, [curve.settings for curve in interaction.curves], "", label, style, **usual)
    for curve, ink in zip(interaction.curves, curves, strict=True):
        unit = units(curve, scale)
        points = _strengths(curve) / unit
        if not curve.settings and (held := shear_words(*held_end_loads(curve.points[0].case)[2:])):
            ink["label"] = ", ".join([ink["label"], *held]) + " held"
        ax.plot(*points.T, **ink)
        if fit and curve.fit:
            _draw_fit(curve.fit, points, ink["color"], ax)
        straight.append(points[[0, -1]])
        case = curve.points[0].case
        if case.plastic_force and case.plastic_moment and (alone or scale == "plastic"):
            limit = np.array([sense * case.plastic_moment * np.cos(angle), case.plastic_force * angle / (np.pi / 2)])
            plastic = [limit.T / unit]

    for curve in interaction.curves:
        _draw_rules(curve, units(curve, scale), ax)
    for ends in straight if alone and not with_rules else straight[:1] * (scale == "pure" and not with_rules):
        ax.plot(*ends.T, linestyle="--", label="straight line", **GUIDE | {"linewidth": 0.6})
    for limit in plastic:
        ax.plot(*limit.T, linestyle="-.", label="plastic limit", **GUIDE)
    spots = _mark_design_loads(loads, units(interaction.curves[0], scale), ax)
    _list_undrawn([load for load in checked if load.shear or load.torque], ax)
    start_at_zero(ax)
    if tension := [
        spot[1] / min(load.utilisation or 1, 1) for spot, load in zip(spots, loads, strict=True) if spot[1] < 0
    ]:
        ax.set_ylim(bottom=min(tension) - 0.1 * ax.get_ylim()[1])
    label_points(ax, spots, [str(number) for number in range(1, len(loads) + 1)], fontweight="bold")
    finish(ax, *_labels(scale, interaction.case.plastic_force is None), beside=bool(with_rules or checked), always=True)
    return ax


def interaction_figure(interaction: Interaction, scale: str) -> Figure:
    has_long_legend = interaction.curves[0].rules or interaction.design_loads or interaction.curves[3:]
    figure = new_figure(8.2 if has_long_legend else 6, 4.2)
    plot_interaction(interaction, figure.add_subplot(), scale, scale == "pure", None, {})
    return figure


def units(curve: Curve, scale: str) -> Any:
    """The moment and the force that are drawn as 1."""
    case = curve.points[0].case
    if scale == "absolute":
        return np.array([1e6, 1e3])
    if scale == "pure":
        return _strengths(curve)[[-1, 0], [0, 1]]
    return np.array([case.plastic_moment or case.classical_moment, case.plastic_force or case.classical_force])


def _strengths(curve: Curve) -> Any:
    """Rows of moment and force. A point without a strength is NaN, and leaves a gap."""
    loads = np.array([(point.moment, point.axial_force) for point in curve.points], dtype=float)
    return np.where(abs(loads) < _ROUNDING * np.fmax.reduce(abs(loads)), 0.0, loads)


def _draw_fit(fit: Exponents, points: Any, colour: Any, ax: Any) -> None:
    turn = np.linspace(0, np.pi / 2, 99)
    moment, force = points[-1, 0] * np.sin(turn) ** (2 / fit.b), points[0, 1] * abs(np.cos(turn)) ** (2 / fit.a)
    ax.plot(moment, force, color=colour, linewidth=1.1, label=f"fit: a = {fit.a:.2f}, b = {fit.b:.2f}")


def _draw_rules(curve: Curve, unit: Any, ax: Any) -> None:
    for number, (name, rule) in enumerate(curve.rules.items()):
        if rule.moment:
            limit = np.array([rule.moment, rule.axial_force]).T / unit
            ax.plot(*limit.T, label=name, clip_on=False, **rule_style(number, lone_point=len(limit) == 1))


def _mark_design_loads(loads: list[DesignCheck], unit: Any, ax: Any) -> list[Any]:
    """Numbers on the plot and names in the legend, so that long names cannot overprint."""
    named = sorted(loads, key=severity, reverse=True)[:_MOST_NAMED]
    spots = [np.array([load.moment, load.axial_force]) / unit for load in loads]
    for number, (load, spot) in enumerate(zip(loads, spots, strict=True), 1):
        colour, marker = _MARKS[state_of(load.utilisation, load.error_estimate)]
        label = f"{number}. {_outcome(load)}" if load in named else None
        ax.plot(*spot, marker, color=colour, markersize=7, clip_on=False, zorder=4, label=label)
        if load.utilisation and load in named:
            limit = spot / load.utilisation
            ax.plot(*np.transpose([0 * spot, spot, limit]), ":", color=colour, linewidth=0.8)
            ax.plot(*limit, "_", color=colour, markersize=9, markeredgewidth=1.5, zorder=4)
    return spots


def _list_undrawn(loads: list[DesignCheck], ax: Any) -> None:
    if loads:
        ax.plot([], [], " ", label="Not drawn, with shear or torque:")
    for load in sorted(loads, key=severity, reverse=True)[:_MOST_NAMED]:
        colour, marker = _MARKS[state_of(load.utilisation, load.error_estimate)]
        ax.plot([], [], marker, color=colour, markerfacecolor="none", label=_outcome(load))


def _outcome(load: DesignCheck) -> str:
    words = WORDS[state_of(load.utilisation, load.error_estimate)]
    outcome = "no answer" if load.utilisation is None else f"{load.utilisation:.2f}, {words}"
    return f"{literal(load.label, 24)}: {outcome}"


def _labels(scale: str, elastic: bool) -> tuple[str, str]:
    if scale == "absolute":
        return "Moment M (kN m)", "Axial force N (kN)"
    if scale == "pure":
        return "M/Mu, over the strength in bending", "N/Nu, over the strength in compression"
    return ("M/Mcl", "N/Ncl") if elastic else ("M/Mp", "N/Np")
