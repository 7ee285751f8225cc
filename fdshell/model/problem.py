"""From a case to the mechanics' own description of it."""

import cmath
import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from fdshell.case import Case
from fdshell.case.loads import EndLoads
from fdshell.case.model import growing_end_loads
from fdshell.case.parts import Bending, base_moment, bending_of, held_end_loads, single_imperfections
from fdshell.errors import InputError
from fdshell.model.actions import wall_loads
from fdshell.model.imperfection import Modes, deviations_of, summed
from fdshell.model.model import TOLERABLE_ROTATION, Deviation, Model, Settings
from fdshell.model.sections import along_of
from fdshell.model.wall import shell_of
from fdshell.shell.description import MOST_ROTATION, Field, Loads, Shell
from fdshell.shell.grid import Direction, Symmetry
from fdshell.shell.residual_stress import CHEN_ROSS, Seam, weld_stress

# Up to this length over radius, a simple support's plates turn so little that linear theory serves, and is quicker.
_SHORT = 5.0
_UNEVEN = np.arange(1, 61) * (math.sqrt(5) - 1) / 2 % 1  # shares of a length, at which symmetry is sampled
_SAME = 1e-8  # of a field's size: rounding


@dataclass(frozen=True, eq=False)
class Problem(Model):
    """A model, with the case that it came from. Results need that, and the solver does not."""

    case: Case

    @property
    def axisymmetric(self) -> bool:
        """Whether the wall and its loads are the same all round, whatever symmetry the analysis uses."""
        return bool(_symmetry(self.case, self.shell, [self.growing, self.held], self.turn).waves)

    def direction(self, name: str) -> complex:
        """The end load of size 1 along which a result gives its "force", "moment", "shear" or "torque".

        A moment or a shear is given along the case's own angle for it: that of the growing one, or else the held one.
        """
        if name not in Bending._fields:
            return 1.0
        case = self.case
        tables = (growing_end_loads(case), case.load), (held_end_loads(case), case.held_load)
        units = [
            getattr(bending_of(EndLoads(moment=1.0, shear=1.0), table).seen_from(self.turn), kind)
            for kind in (name, *Bending._fields)
            for loads, table in tables
            if getattr(loads, kind)
        ]
        return units[0] if units else 1.0

    def on_top(self, name: str, load_factor: Any) -> Any:
        """That end load along its `direction`, held part included, at a load factor or an array of them."""
        held, growing = (
            (complex(getattr(loads, name), getattr(loads, f"{name}_across", 0.0)) / self.direction(name)).real
            for loads in (self.held, self.growing)
        )
        return held + load_factor * growing + 0.0


def problem_of(case: Case, modes: Modes | None = None) -> Problem:
    """`modes` is needed where an imperfection has the shape of one."""
    ends = case.cylinder.ends
    if "free" in (ends.bottom, ends.top) and (ends.bottom.startswith("BC2") or ends.top.startswith("BC2")):
        raise InputError(
            'cylinder.ends: a "free" end opposite a BC2 edge leaves the cylinder free to tip over. '
            'Make the supported end "clamped" or "pinned".'
        )
    end_loads = growing_end_loads(case), held_end_loads(case)
    bendings = list(map(bending_of, end_loads, (case.load, case.held_load)))
    turn, twisted = _turn(case, bendings), any(loads.torque for loads in end_loads)
    if along := along_of(case, case.load):
        twisted = twisted or any(along.torque)
    turns_far = twisted or case.cylinder.support != "simple" or case.cylinder.length > _SHORT * case.cylinder.radius
    deviations = deviations_of(case, modes)
    shell = replace(
        shell_of(case, turn),
        deviation=summed([each.field for each in deviations], turn),
        seams=tuple(Seam(math.radians(weld.angle) - turn, weld.stress or CHEN_ROSS) for weld in case.welds),
        logarithmic=case.analysis.strain == "logarithmic",
        twisted=twisted,
        finite_plates=turns_far and case.analysis.theory == "shell",
        most_rotation=rotation_limit_of(case) if case.history else MOST_ROTATION,
    )
    growing, held = (_loads(case, is_held, turn, end_loads[is_held], bendings[is_held]) for is_held in (False, True))
    symmetry = _allowed_symmetry(case, _symmetry(case, shell, [growing, held], turn))
    counts: dict[Direction, int | None] = {
        "through": case.grid.layers,
        "around": case.grid.circumferential,
        "along": case.grid.axial,
    }
    by_lobes = symmetry.meridian and case.analysis.symmetry == "auto" and not counts["around"]
    return Problem(
        shell=shell,
        growing=growing,
        held=held,
        turn=turn,
        symmetry=symmetry,
        repeats=_repeats(case, shell, [growing, held], turn, deviations) if by_lobes else 1,
        deviations=deviations,
        kinks=tuple(each.position or 0.0 for each in single_imperfections(case) if each.kind == "B"),
        levels=tuple(contents.level for contents in (case.solid, case.liquid) if contents),
        turning_points=case.history.turning_points if case.history else (),
        settings=Settings(*(getattr(case.analysis, name) for name in Settings._fields)),
        given={direction: count for direction, count in counts.items() if count},
        buckles=True,
        case=case,
    )


def ideal_problem_of(case: Case) -> Problem:
    """With no imperfection and no weld stress."""
    return problem_of(case.replace({"imperfection": None, "weld": None}))


def rotation_limit_of(case: Case) -> float:
    return case.analysis.rotation_limit or (MOST_ROTATION if case.history else TOLERABLE_ROTATION)


def _loads(case: Case, held: bool, turn: float, at_ends: EndLoads, bending: Bending) -> Loads:
    moment, shear = bending.seen_from(turn)
    return replace(
        wall_loads(case, held, turn),
        force=at_ends.force,
        moment=moment.real,
        shear=shear.real,
        torque=at_ends.torque,
        moment_across=moment.imag,
        shear_across=shear.imag,
        along=None if held else along_of(case, case.load, turn),
    )


def _repeats(case: Case, shell: Shell, loads: list[Loads], turn: float, deviations: tuple[Deviation, ...]) -> int:
    """How often a wall repeats round its axis, if only its imperfections keep it from being the same all round."""
    lobes = round(max((each.lobes for each in deviations), default=0))
    # A wall that no edge holds sideways is held at two nodes, which do not repeat.
    if not (shell.deviation and lobes > 1) or "BC" not in shell.bottom + shell.top:
        return 1
    x, angle = shell.length * _UNEVEN[:, None], 2 * np.pi * _UNEVEN
    shape, turned = shell.deviation(x, angle), shell.deviation(x, angle + 2 * np.pi / lobes)
    if not abs(shape - turned).max() < _SAME * abs(shape).max():
        return 1
    return lobes if _symmetry(case, replace(shell, deviation=None), loads, turn).waves else 1


def _turn(case: Case, bendings: list[Bending]) -> float:
    """The first of the moments that bend the wall decides."""
    if (along := along_of(case, case.load)) and along.bends:
        bendings = [bendings[0]._replace(moment=bendings[0].moment + along.at(np.zeros(1)).moment[0]), *bendings]
    for moment in (each for own in bendings for each in (base_moment(case, *own), own.moment) if each):
        return cmath.phase(moment) % (2 * math.pi)
    angles = [case.wind.angle] if case.wind else []
    angles += [opening.angle for opening in case.openings]
    angles += [weld.angle for weld in case.welds]
    angles += [flaw.angle for flaw in case.imperfections if flaw.angle is not None]
    angles += [rib.angle for rib in case.ribs]
    return math.radians(angles[0]) if angles else 0.0


def _symmetry(case: Case, shell: Shell, loads: list[Loads], turn: float) -> Symmetry:
    """Found by sampling every field, so that a new shape or load cannot be mistaken for a symmetric one.

    The samples are uneven, which no wave can slip through, and take in the centre of every local flaw.
    """
    if any(part.torque or part.moment_across or part.shear_across for part in loads):
        return Symmetry()
    if any(part.along and not part.along.has_mirror_plane for part in loads):
        return Symmetry()
    x = np.concatenate([shell.length * _UNEVEN, [flaw.position or 0.0 for flaw in case.imperfections]])
    angle = np.append(np.pi * _UNEVEN, [math.radians(flaw.angle or 0.0) - turn for flaw in case.imperfections])
    x, angle = np.append(x, shell.length - x[::-1])[:, None], np.append(angle, -angle[::-1])
    fields: list[Field | None] = [shell.deviation, *(part.pressure for part in loads)]
    samples = [field(x, angle) + np.zeros((len(x), len(angle))) for field in fields if field]
    samples.append(weld_stress(np.linspace(-np.pi, np.pi, 195), shell.seams)[None, :])

    def unchanged(along: slice, around: slice) -> bool:
        return all(abs(values - values[along, around]).max() <= _SAME * abs(values).max() for values in samples)

    same, reverse, first = slice(None), slice(None, None, -1), slice(1)
    plain = len(shell.strakes) == 1 and not shell.rings and not any(part.traction or part.unit_weight for part in loads)
    alike = shell.bottom == shell.top and shell.support == "simple" and not shell.tapered
    mid_length = int(plain and alike and unchanged(reverse, same))
    bent = any(part.bends for part in loads)
    if shell.ribs or shell.openings:
        return Symmetry(meridian=int(shell.has_mirror_plane and unchanged(same, reverse)))
    if unchanged(same, first) and not bent:
        return Symmetry(mid_length, waves=(0,))
    return Symmetry(mid_length, meridian=int(unchanged(same, reverse)))


def _allowed_symmetry(case: Case, found: Symmetry) -> Symmetry:
    analysis = case.analysis
    if analysis.mirror and not found.mid_length:
        raise InputError(
            "analysis.mirror = true needs one strake, no rings, ribs or openings, equal ends, and loads and "
            "imperfections that are symmetric about mid-length (an even number of half-waves). Remove the key."
        )
    if analysis.symmetry == "none":
        return Symmetry(int(analysis.mirror))
    if analysis.symmetry == "quarter":
        if not found.mid_length or not (found.meridian or found.waves):
            raise InputError('analysis.symmetry = "quarter" needs a case with both mirror planes. Use "auto".')
        return Symmetry(1, 1)
    return found
