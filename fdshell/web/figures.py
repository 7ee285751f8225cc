"""The page's plots, as Plotly's plain dictionaries."""

import html
from collections.abc import Sequence
from typing import Any

import numpy as np

from fdshell import Case, Interaction, Result, Sweep
from fdshell.reports import trends
from fdshell.reports.views import (
    PATH_VIEWS,
    Surface,
    acting_loads,
    bulge_of,
    on_wall,
    von_mises,
    worst_of_each,
)
from fdshell.wording.table import as_text
from fdshell.wording.verdict import WORDS, state_of

Figure = dict[str, Any]

COLOURINGS = ("Displacement", "Yielding", "Stress")
_BLUE, _GREY = "#1f4e79", "#6b7580"
_COLOURS = (_BLUE, "#d95f02", "#1b9e77", "#7570b3", "#e7298a", "#66a61e", "#a6761d", "#4aa3df")
_MARKS = {"fails": ("#c62828", "x"), "doubt": ("#b26a00", "diamond"), "passes": ("#2e7d32", "circle")}
_HEAT = [[0, "#cfdbe6"], [0.5, "#ffd166"], [1, "#e4572e"]]
_IN_AND_OUT = [[0, "#2166ac"], [0.5, "#eef1f4"], [1, "#d6402b"]]
_BAR = {"color": "#1b1f24", "width": 3}
_DASHES = ("solid", "dash", "dashdot", "dot")
_CONFIG = {"displaylogo": False, "modeBarButtonsToRemove": ["select2d", "lasso2d"]}


def plane(traces: Sequence[Figure] = (), x: str = "", y: str = "", legend: bool = False) -> Figure:
    layout = {
        "xaxis": {"title": {"text": x}, "rangemode": "tozero"},
        "yaxis": {"title": {"text": y}, "rangemode": "tozero"},
        "margin": {"l": 60, "r": 15, "t": 25, "b": 45},
        "showlegend": legend,
        "legend": {"orientation": "h", "y": -0.18, "yanchor": "top"},
    }
    return {"data": list(traces), "layout": layout, "config": dict(_CONFIG)}


def load_path(result: Result) -> Figure:
    load = acting_loads(result)[0]
    view = PATH_VIEWS[load]
    x, y = getattr(result.path, view.deformation) / view.deformation_unit, getattr(result.path, load) / view.unit
    traces = [_line(x, y, "path")]
    if (strength := getattr(result, load)) is not None:
        level = {"mode": "lines", "line": {"color": _GREY, "dash": "dash", "width": 1}, "name": "strength"}
        traces.append({"x": [float(x.min()), float(x.max())], "y": [strength / view.unit] * 2} | level)
    return plane(traces, view.deformation_label, view.label)


def buckled_shape(result: Result, colouring: str) -> Figure:
    """At the end of the path, where the buckle has grown."""
    shape = result.final_shape or result.shape
    if shape is None:
        return plane() | {"layout": {"xaxis": {"visible": False}, "yaxis": {"visible": False}}}
    surface = Surface(result.case, shape, most_rings=100, most_angles=96)
    radial = bulge_of(result.case, shape)
    reach = float(abs(radial).max())
    field, unit, colours = radial, "mm", {"colorscale": _IN_AND_OUT, "cmin": -reach, "cmax": reach}
    if colouring == "Yielding":
        field, unit, colours = 100 * shape.yielded, "% of t", {"colorscale": _HEAT, "cmin": 0, "cmax": 100}
    elif colouring == "Stress" and (stress := von_mises(shape)) is not None:
        field, unit, colours = stress, "MPa", {"colorscale": _HEAT, "cmin": 0, "cmax": float(stress.max())}
    points = {
        "x": surface.x,
        "y": surface.y,
        "z": surface.z,
        "intensity": surface.sample(on_wall(result.case, shape, field)),
    }
    # Triangles, because the browser takes several times as long to draw a surface, which it first refines.
    node = np.arange(surface.x.size).reshape(surface.x.shape)
    a, b, c, d = (corner[~surface.open] for corner in (node[:-1, :-1], node[:-1, 1:], node[1:, 1:], node[1:, :-1]))
    trace: Figure = {name: values.astype(np.float32).ravel() for name, values in points.items()} | colours
    trace |= {"i": np.append(a, a), "j": np.append(b, c), "k": np.append(c, d)} | {
        "type": "mesh3d",
        "hoverinfo": "skip",
        "colorbar": {"title": {"text": unit}, "thickness": 12, "len": 0.7},
        "lighting": {"ambient": 0.6, "diffuse": 0.5, "specular": 0.1},
        "lightposition": {"x": 1e5, "y": -1e5, "z": 1e5},
    }
    # The box is scaled to its longest side, so that a tall tube stays in view.
    sides = np.ptp([surface.x, surface.y, surface.z], axis=(1, 2))
    scene = {f"{axis}axis": {"visible": False} for axis in "xyz"} | {
        "hovermode": False,
        "aspectmode": "manual",
        "aspectratio": dict(zip("xyz", (sides / sides.max()).tolist(), strict=True)),
        "camera": {"eye": {"x": 1.45, "y": -0.7, "z": 0.85}},
    }
    title = {"text": f"End of the path; {surface.scales.lower()}", "font": {"size": 12}, "x": 0}
    # With one `uirevision`, the view stays as the user has turned it.
    layout = {"scene": scene, "title": title, "margin": {"l": 0, "r": 0, "t": 25, "b": 0}, "uirevision": 1}
    style = {"type": "scatter3d", "mode": "lines", "hoverinfo": "skip", "showlegend": False, "line": _BAR}
    curves = [dict(zip("xyz", curve[:3].tolist(), strict=True)) | style for curve in surface.curves()]
    return {"data": [trace, *curves], "layout": layout, "config": dict(_CONFIG)}


def diagram(case: Case, points: Sequence[Result], whole: Interaction | None) -> Figure:
    """A curve for each swept case, from the points so far. Rules and design loads come with the `whole` diagram."""
    curves: dict[str, list[Result]] = {}
    if whole:
        curves = {trends.series_name(curve.settings): list(curve.points) for curve in whole.curves}
    else:
        on_curve = [p for p in points if p.status == "ok" and p.case.load and p.case.load.axial is not None]
        for point in on_curve:
            curves.setdefault(trends.series_name(trends.settings_of(point.case, list(case.sweep))), []).append(point)
        for own in curves.values():
            own.sort(key=lambda p: np.arctan2(p.moment or 0.0, p.axial_force or 0.0))
    traces = []
    for number, (name, own) in enumerate(curves.items()):
        moment, force = (np.array([(p.moment, p.axial_force) for p in own], dtype=float) / (1e6, 1e3)).T
        traces.append(_line(moment, force, name or "fdshell", number))  # a point with no strength leaves a gap
    for number, (name, rule) in enumerate(whole.curves[0].rules.items() if whole else ()):
        if rule.moment:
            traces.append(_rule(np.array(rule.moment) / 1e6, np.array(rule.axial_force) / 1e3, name, number))
    for load in worst_of_each(whole) if whole else ():
        state = state_of(load.utilisation, load.error_estimate)
        colour, symbol = _MARKS.get(state, (_GREY, "square"))
        outcome = "no answer" if load.utilisation is None else f"{load.utilisation:.2f}, {WORDS[state]}"
        mark = {"mode": "markers", "marker": {"color": colour, "symbol": symbol, "size": 12}, "cliponaxis": False}
        name = f"{html.escape(load.label, quote=False)}: {outcome}"  # Plotly reads tags in its labels
        if load.shear or load.torque:  # It lies off this plane, and would look safer than it is.
            traces.append({"x": [None], "y": [None], "name": f"{name} (has shear or torque; not drawn)"} | mark)
            continue
        traces.append({"x": [load.moment / 1e6], "y": [load.axial_force / 1e3], "name": name} | mark)
        if load.utilisation:  # The ray ends at its strength, also where there is no curve, as in tension.
            x, y = (np.array([0, 1 / load.utilisation]) * each for each in (load.moment / 1e6, load.axial_force / 1e3))
            ray = {"line": {"color": colour, "dash": "dot", "width": 1}, "marker": {"color": colour, "size": [0, 6]}}
            traces.append({"x": x.tolist(), "y": y.tolist(), "name": "strength", "showlegend": False} | ray)
    return plane(traces, "Moment M (kN m)", "Axial force N (kN)", legend=True)


def trend(case: Case, points: Sequence[Result], whole: Sweep | None) -> Figure:
    """Strength against the first swept key, with a curve for each value of the others. The rules come at the end."""
    sweep = whole or trends.so_far(case, points)
    across, up = trends.axis_of(sweep, sweep.keys[0]), trends.axis_of(sweep, trends.ordinates(sweep)[0])
    rows, numeric = trends.rows_along(sweep, across.column)
    curves, traces = trends.family(sweep, rows, across.column), []
    for number, (settings, own) in enumerate(curves or [trends.Series({}, rows)]):
        x = across.of(own) if numeric else np.array([html.escape(as_text(row[across.column])) for row in own])
        line = _line(x, up.of(own), trends.series_name(settings) or "fdshell", number)
        traces.append(line if curves and numeric else line | {"mode": "markers"})
        for place, rule in enumerate(sweep.rules):
            if np.isfinite(allowed := trends.allowed(own, rule, up)).any():
                traces.append(_rule(x, allowed, rule, place))
    figure = plane(traces, across.label, up.label, legend=True)
    figure["layout"]["xaxis"]["rangemode"] = figure["layout"]["yaxis"]["rangemode"] = "normal"
    return figure


def _line(x: Any, y: Any, name: str, number: int = 0) -> Figure:
    turn, colour = divmod(number, len(_COLOURS))
    line = {"color": _COLOURS[colour], "width": 2.5, "dash": _DASHES[turn % len(_DASHES)]}
    style = {"mode": "lines+markers", "line": line, "marker": {"size": 6}, "cliponaxis": False}
    return {"x": np.asarray(x).tolist(), "y": np.asarray(y).tolist(), "name": html.escape(name, quote=False)} | style


def _rule(x: Any, y: Any, name: str, number: int) -> Figure:
    style = {"mode": "lines" if np.isfinite(y).sum() > 1 else "markers", "marker": {"symbol": "cross-thin-open"}}
    return {"x": x.tolist(), "y": y.tolist(), "name": name, "line": {"width": 1.2, "dash": _DASHES[number % 4]}} | style
