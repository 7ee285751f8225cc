"""A dimensioned sketch of the cylinder, with its supports, strakes, stiffeners, openings and loads."""

import textwrap
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Circle, Rectangle
from matplotlib.patheffects import withStroke

from fdshell.case import Case
from fdshell.case.loads import ACTIONS
from fdshell.case.model import growing_end_loads
from fdshell.case.parts import arm_of, held_end_loads
from fdshell.case.wall import is_tapered, radius_at
from fdshell.readers.units import LENGTH
from fdshell.reports.fittings import outlines, rib_runs
from fdshell.reports.plots.canvas import RED, new_figure
from fdshell.wording.inputs import EDGES, Entry, entries, in_unit, length_unit
from fdshell.wording.symbols import table_title
from fdshell.wording.table import figures

_INK, _LOAD, _SEAM = "#1b1f24", "#1f4e79", "#7b3f9e"
_OPENING = "#fff3c4"
_PROPORTIONS = (0.25, 3.0)  # of length to diameter, beyond which the sketch is not to scale
_LABEL_ROOM = 0.045  # of the drawing's height
_LONGEST_POST = 0.3  # of the drawing's height
_SYMBOLS = {"force": "N", "moment": "M", "shear": "Q", "torque": "T"}
_TOPS = {"cantilever": "sways and tilts", "guided": "sways, cannot tilt"}
_CONTENTS = {"liquid": "#cfe6f7", "solid": "#ecdcb4"}


def sketch_figure(case: Case, failure: tuple[float, float | None] | None = None) -> Figure:
    """`failure` is the height and the angle of a place to mark."""
    figure, inputs = new_figure(8, 5 if len(case.strakes) > 8 or arm_of(case) else 4), entries(case)
    side, plan = figure.subplots(1, 2, width_ratios=(2.2, 1))
    _Elevation(case, inputs, side).draw(failure)
    _plan(case, inputs, plan, failure)
    for ax in (side, plan):
        ax.set_aspect("equal")
        ax.set_axis_off()
    return figure


def _end_load(case: Case, inputs: dict[str, Entry], name: str) -> tuple[float, str]:
    """The sense of an end load, 0 if there is none, and its label."""
    growing, held = getattr(growing_end_loads(case), name), getattr(held_end_loads(case), name)
    label, stated = _SYMBOLS[name], inputs.get(f"load.{name}")
    if growing and stated:
        label += f" = {stated.text}"
    if held:
        size = f"{figures(held, 1e3)} kN" if name in ("force", "shear") else f"{figures(held, 1e6)} kN m"
        written = [inputs[key].written for key in (f"held_load.{name}", f"history.{name}") if key in inputs]
        size = next(filter(None, written), size)
        label += f"\nand {size} held" if growing else f" = {size}, held"
    return float(np.sign(growing or held)), label


class _Elevation:
    """Seen with angle 0 on the right. The wall is at most `2 * half` wide, and `tall` high; the larger is 1."""

    def __init__(self, case: Case, inputs: dict[str, Entry], ax: Any) -> None:
        self.case, self.ax, self.inputs = case, ax, inputs
        self.unit = length_unit(case.to_dict())
        self.widest = max(max(strake.bottom_radius, strake.top_radius) for strake in case.strakes)
        true = case.cylinder.length / (2 * self.widest)
        drawn = float(np.clip(true, *_PROPORTIONS))
        self.half, self.tall = 0.5 / max(drawn, 1), min(drawn, 1)
        post = self._y(arm_of(case))
        self.post = float(np.clip(post, 0.1, _LONGEST_POST)) if post else 0.0
        self.to_scale = drawn == true and self.post == post

    def draw(self, failure: tuple[float, float | None] | None) -> None:
        self._wall()
        self._radii()
        self._rings()
        self._ribs_and_openings()
        self._supports()
        top = self._end_loads()
        self._wall_loads()
        if failure is not None:
            x, y = self._x(failure[0]), self._y(failure[0])
            if failure[1] is None:
                self.ax.hlines(y, -x, x, color=RED, linewidth=1.2, linestyle=":")
            _mark(self.ax, x * np.cos(np.radians(failure[1] or 0.0)), y)
        has_lines = any(getattr(self.case, name) for name in ACTIONS)
        self.ax.set(xlim=(-1.1, 1.1), ylim=(-0.38 if has_lines else -0.22, top))

    def _x(self, height: Any) -> Any:
        return radius_at(self.case.strakes, height) / self.widest * self.half

    def _y(self, height: Any) -> Any:
        return height / self.case.cylinder.length * self.tall

    def _text(self, key: str) -> str:
        return self.inputs[key].text if key in self.inputs else ""

    def _wall(self) -> None:
        case, ax, half = self.case, self.ax, self.half
        joints = np.cumsum([0.0, *(strake.height for strake in case.strakes)])
        for name, colour in _CONTENTS.items():
            if contents := getattr(case, name):
                wet = np.minimum(joints, contents.level)
                ax.fill_betweenx(self._y(wet), -self._x(wet), self._x(wet), color=colour, linewidth=0)
        thickest, labelled = max(strake.thickness for strake in case.strakes), -1.0
        size = 7 if self._x(joints).min() < 0.15 else 8.5
        for number, strake in enumerate(case.strakes, 1):
            width = 0.6 + 2.4 * strake.thickness / thickest
            x, (bottom, top) = self._x(joints[number - 1 : number + 1]), self._y(joints[number - 1 : number + 1])
            ax.plot(np.c_[-x, x], [bottom, top], color=_INK, linewidth=width, solid_capstyle="butt")
            ax.hlines(top, -x[1], x[1], color=_INK, linewidth=0.6)
            is_sliver = strake.height < joints[-1] / len(joints) / 3 and top - bottom < _LABEL_ROOM
            if (middle := (bottom + top) / 2) - labelled > _LABEL_ROOM and not is_sliver:
                labelled = middle
                where = f"strake.{number}" if case.strakes[1:] else "strake" if self._text("strake.height") else ""
                text = "t = " + self._text((where or "cylinder") + ".thickness")
                _write(ax, 0, middle, text, bbox={"color": "w", "pad": 0.5, "alpha": 0.8}, fontsize=size)
                if case.strakes[1:]:
                    _write(ax, -half - 0.09, middle, self._text(f"{where}.height"), ha="right")
                    _dimension(ax, (-half - 0.06, bottom), (-half - 0.06, top))
        out = -half - (0.42 if case.strakes[1:] else 0.14)
        _dimension(ax, (out, 0), (out, self.tall))
        _write(ax, out - 0.05, self.tall / 2, f"L = {self._text('cylinder.length')}", rotation=90)
        ax.vlines(0, -0.13, self.tall + 0.03, color="0.5", linewidth=0.5, linestyle="-.")
        for weld in case.welds:
            x = 0.95 * self._x(joints) * np.cos(np.radians(weld.angle))
            ax.plot(x, self._y(joints), color=_SEAM, linestyle="--", linewidth=1)

    def _radii(self) -> None:
        cylinder, bottom = self.case.cylinder, self._x(0.0)
        _dimension(self.ax, (0, -0.11), (bottom, -0.11))
        text = f"R = {in_unit(cylinder.radius, LENGTH, self.unit)}"
        if is_tapered(self.case.strakes):
            text += f", and {in_unit(cylinder.top_radius, LENGTH, self.unit)} at the top"
        _write(self.ax, bottom / 2, -0.17, text + ("" if self.to_scale else " (not to scale)"))

    def _rings(self) -> None:
        for ring in self.case.rings:
            wall, y = self._x(ring.position), self._y(ring.position)
            start = wall - {"outside": 0, "centred": 0.02, "inside": 0.04}[ring.side]
            self.ax.hlines([y] * 2, (start, -start), (start + 0.04, -start - 0.04), color=_INK, linewidth=2.5)
            self.ax.hlines(y, -wall, wall, color="0.6", linewidth=0.5)
            if ring.flange_width:
                tip = start + 0.04 * (ring.side == "outside")
                self.ax.vlines((-tip, tip), y - 0.02, y + 0.02, color=_INK, linewidth=2)

    def _ribs_and_openings(self) -> None:
        """Both sides of the wall are drawn alike, as if one could see through it."""
        for _, turn, *heights in rib_runs(self.case):
            x = self._x(np.linspace(heights[0], heights[1], 20)) * np.cos(np.radians(turn))
            self.ax.plot(x, self._y(np.linspace(heights[0], heights[1], 20)), color="0.55", linewidth=0.7, zorder=1)
        for opening, (height, angle) in zip(self.case.openings, outlines(self.case), strict=True):
            x, y = self._x(height) * np.cos(np.radians(angle)), self._y(height)
            if abs(np.cos(np.radians(opening.angle))) > 0.9:  # Seen from the side it would be a line, so it is turned.
                aside = self._x(height) * np.sin(np.radians(angle - angle.mean()))
                x = np.sign(x.mean()) * (self._x(height) - np.maximum(aside, 0.0))
            self.ax.fill(
                x, y, facecolor=_OPENING, edgecolor=_INK, linewidth=2 if opening.frame_depth else 0.7, zorder=2.5
            )

    def _supports(self) -> None:
        """A hatched plate holds the edge against turning, and triangles do not."""
        cylinder, ax = self.case.cylinder, self.ax
        ends, notes = (cylinder.ends.bottom, cylinder.ends.top), ["", ""]
        if cylinder.support in _TOPS and "free" not in ends:
            notes = ["\nfixed to the ground", f"\n{_TOPS[cylinder.support]}"]
            reach = self._x(0.0) + 0.06
            ax.hlines(-0.055, -reach, reach, color=_INK, linewidth=3)
        for edge, height, away, note in zip(ends, (0.0, cylinder.length), (-1, 1), notes, strict=True):
            half, y = self._x(height), self._y(height)
            if edge == "symmetry":
                ax.hlines(y, -half - 0.06, half + 0.06, color=_INK, linewidth=1.2, linestyle="-.")
            elif edge.endswith("r"):
                plate = Rectangle((-half - 0.04, y), 2 * half + 0.08, 0.04 * away, hatch="/////", fc="w", ec=_INK)
                ax.add_patch(plate).set_linewidth(0.8)
            elif edge != "free":
                for x in (-half, half):
                    ax.fill([x, x - 0.03, x + 0.03], [y, y + 0.05 * away, y + 0.05 * away], fc="w", ec=_INK, lw=0.8)
            _write(ax, half + 0.08, y + 0.035 * away - 0.02 * bool(note), EDGES[edge] + note, ha="left")
        if cylinder.support == "guided":
            for x in self._x(cylinder.length) * np.array([-1, 1]):
                ax.add_patch(Circle((x, self.tall + 0.06), 0.016, fc="w", ec=_INK, linewidth=0.8))
                ax.hlines(self.tall + 0.082, x - 0.05, x + 0.05, color=_INK, linewidth=2)

    def _end_loads(self) -> float:
        """Returns the top of the drawing. The torque is on the plan."""
        ax, loads = self.ax, (_end_load(self.case, self.inputs, name) for name in ("force", "moment", "shear"))
        (force, of_force), (moment, of_moment), (shear, of_shear) = loads
        y = self.tall + (self.post + 0.04 if self.post else 0.14 if shear else 0.07)
        if self.post:
            ax.vlines(0, self.tall + 0.04, y, color="0.45", linewidth=4)
            _write(ax, -0.04, y - self.post / 2, f"rigid post, {self._text('load.arm')}", ha="right")
        if force:
            _arrow(ax, *[(0.0, y + 0.2), (0.0, y)][:: int(force)])
            _write(ax, 0.03, y + 0.19, of_force, ha="left", color=_LOAD)
        if moment:
            _arrow(ax, *[(-0.17, y), (0.17, y)][:: int(moment)], connectionstyle=f"arc3,rad={-0.6 * moment}")
            _write(ax, -0.17, y + 0.1, of_moment, ha="right", color=_LOAD)
        if shear:
            start, both_ways = 0.2 if moment else 0.02, self.case.history and self.case.history.sway
            _arrow(ax, *[(start, y), (start + 0.22, y)][:: int(shear)], arrowstyle="<|-|>" if both_ways else "-|>")
            _write(ax, start + 0.25, y, "Q, by the sway" if both_ways else of_shear, ha="left", color=_LOAD)
        return y + 0.23

    def _wall_loads(self) -> None:
        """Arrows beside the wall show the direction and the shape of a pressure."""
        case = self.case
        if (pressure := case.pressure) and (largest := max(abs(pressure.bottom), abs(pressure.top))):
            for share in np.linspace(0.08, 0.92, 6):
                size = 0.17 * (pressure.bottom + share * (pressure.top - pressure.bottom)) / largest
                half = self._x(share * case.cylinder.length)
                ends = [(half + 0.02 + abs(size), share * self.tall), (half + 0.02, share * self.tall)]
                if abs(size) > 0.03:
                    _arrow(self.ax, *(ends if size > 0 else ends[::-1]), linewidth=0.8, mutation_scale=7)
        lines = [self._action_words(name) for name in ACTIONS if getattr(case, name)]
        _write(self.ax, 0, -0.24, textwrap.fill(".  ".join(lines), 72), va="top", color=_LOAD)

    def _action_words(self, name: str) -> str:
        size = self._text(f"{name}.unit_weight") or self._text(f"{name}.pressure")
        size = size or " to ".join(dict.fromkeys(self._text(f"{name}.{end}") for end in ("bottom", "top")))
        return (f"{table_title(name)} {size}" + ", held" * getattr(self.case, name).held).replace(" ", "\xa0")


def _plan(case: Case, inputs: dict[str, Entry], ax: Any, failure: tuple[float, float | None] | None) -> None:
    def at(angle: Any, distance: float) -> tuple[Any, Any]:
        return distance * np.cos(np.radians(angle)), distance * np.sin(np.radians(angle))

    ax.add_patch(Circle((0, 0), 1, fill=False, color=_INK, linewidth=2))
    angle: float
    for angle in (0, 90, 180, 270):
        _write(ax, *at(angle, 0.7), f"{angle}°", color="0.4")
    for rib in case.ribs:
        tip = 1 + rib.outward * 0.13
        for number, angle in enumerate(rib.angles):
            label = (
                None if number else f"{rib.count} rib{'s' * (rib.count > 1)}, {rib.depth:.4g} × {rib.thickness:.4g} mm"
            )
            ax.plot(*np.transpose([at(angle, 1), at(angle, tip)]), color=_INK, linewidth=1.2, label=label)
            if rib.flange_width:
                ax.plot(*at(angle + min(3, 90 / rib.count) * np.array([-1, 1]), tip), color=_INK, linewidth=1.2)
    for opening, (_, angles) in zip(case.openings, outlines(case), strict=True):
        label = f"{'framed ' * bool(opening.frame_depth)}opening, {opening.width:.4g} × {opening.height:.4g} mm"
        arc = at(np.linspace(angles.min(), angles.max(), 30), 1)
        ax.plot(
            *arc,
            color=_OPENING,
            linewidth=5,
            solid_capstyle="butt",
            label=label,
            path_effects=[withStroke(linewidth=6.5, foreground=_INK)],
        )
    for number, weld in enumerate(case.welds):
        ax.plot(*at(weld.angle, 1), "s", color=_SEAM, markersize=6, label=None if number else "seam weld")
    if case.wind:
        _arrow(ax, at(case.wind.angle, 1.65), at(case.wind.angle, 1.08))
        _write(ax, *at(case.wind.angle - 12, 1.45), "wind", color=_LOAD)
    sense, label = _end_load(case, inputs, "torque")
    if sense:
        _arrow(ax, *[at(50, 1.2), at(130, 1.2)][:: int(sense)], connectionstyle=f"arc3,rad={0.36 * sense}")
        _write(ax, 0, 1.28, label, va="bottom", color=_LOAD)
    if failure is not None:
        _mark(ax, *at(failure[1] or 0.0, 1), label="where it fails" + ", all round" * (failure[1] is None))
    if case.welds or case.ribs or case.openings or failure:
        ax.legend(loc="upper center", bbox_to_anchor=(0.5, 0.08), frameon=False, fontsize=8.5, labelspacing=0.9)
    ax.set(xlim=(-1.7, 1.7), ylim=(-1.7, 1.7))
    _write(ax, 0, 1.85, "From above")


def _write(ax: Any, x: float, y: float, text: str, **style: Any) -> None:
    ax.text(x, y, text, **{"ha": "center", "va": "center", "fontsize": 8.5, "color": _INK, "in_layout": False} | style)


def _arrow(ax: Any, start: Any, end: Any, **style: Any) -> None:
    look = {"arrowstyle": "-|>", "color": _LOAD, "linewidth": 1.6, "shrinkA": 0, "shrinkB": 0}
    ax.annotate("", end, start, arrowprops=look | style)


def _dimension(ax: Any, start: Any, end: Any) -> None:
    _arrow(ax, start, end, arrowstyle="<->", color=_INK, linewidth=0.6, mutation_scale=7)


def _mark(ax: Any, x: float, y: float, **style: Any) -> None:
    ax.plot(x, y, "o", color=RED, markersize=12, markerfacecolor="none", markeredgewidth=1.6, zorder=4, **style)
