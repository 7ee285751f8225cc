"""What a verdict knows against itself."""

import math
import re

import numpy as np

from fdshell.case import Case
from fdshell.case.flaws import Imperfection
from fdshell.case.loads import DesignLoad
from fdshell.case.parts import single_imperfections
from fdshell.cpu.compiled import Floats
from fdshell.design.demand import Demand, demand_of, kinds_of
from fdshell.model.column import column_strength
from fdshell.outcomes.cautions import LOBES_LEFT_OUT, NO_BOW
from fdshell.results.result import Result

_EVERYWHERE = ("mode", "random", "survey")  # shapes that reach the whole wall, with waves both ways
_GOVERNS = 0.9  # of the highest utilisation by membrane theory, which is no more exact than this
_LOBES = 2.74  # Under pressure, a bay of length L has about this times sqrt(R/L) (R/t)^(1/4) lobes.
_STRENGTHENS = "The imperfection strengthens the wall"
_WEAKER_NEIGHBOUR = re.compile(r"With (\d+) half-waves in place of the default")
_TOO_LOW = "so the utilisation is too low for a real wall"
_OR = "or use --standard en1993-1-6, which chooses them."
_PERFECT = "The wall has no imperfection. That matters little here, as it yields long before it buckles."
_SIGNS = (
    "The largest axial force of the design loads is a tension, {tension:.6g} kN. Here a compression is a positive "
    'force, or a negative Fz with z up. If that is not meant, reverse the signs, as with --column "force=-N".'
)


def of_signs(loads: list[DesignLoad]) -> list[str]:
    """One small uplift among compressions is usual, and so is the same table with its signs the other way."""
    forces = [0.0, *(load.force for load in loads)]
    return [_SIGNS.format(tension=-min(forces) / 1e3)] * (-min(forces) > max(forces))


def of_imperfections(loaded: Case) -> list[str]:
    """Whether the case's imperfections suit its load, and lie where that governs."""
    demand, flaws = demand_of(loaded), single_imperfections(loaded)
    kinds, found = kinds_of(demand), []
    if kinds.lobed and not any(_has_the_lobes(demand, flaw) for flaw in flaws):
        found.append(
            f"The wall has no imperfection that suits pressure, wind, shear or torque, {_TOO_LOW}: it may carry a "
            f'third less. Add an [[imperfection]] with shape = "mode", {_OR}'
        )
    used = demand.sections.resistances.shares(demand.total)[0]
    if kinds.meridional and not any(_usage_at(demand, flaw) >= _GOVERNS * used.max() for flaw in flaws):
        at = int(used.argmax())
        even = used.min() >= _GOVERNS * used.max()
        place = (
            f" where it governs, {demand.sections.heights[at]:.0f} mm up"
            + f" in strake {demand.sections.strake[at] + 1}" * (len(loaded.strakes) > 1)
        )
        position = ' and position = "joints"' * (len(loaded.strakes) > 1)
        found.append(
            f"The wall has no imperfection that suits compression{'' if even or not flaws else place}, {_TOO_LOW}: a "
            f'thin one may carry under half. Add an [[imperfection]] with shape = "weld_depression"{position}, {_OR}'
        )
    return found or [_PERFECT] * (not flaws)


def _has_the_lobes(demand: Demand, flaw: Imperfection) -> bool:
    shell = demand.sections.shell
    critical = max(_LOBES * math.sqrt(shell.radius / shell.longest_bay) * shell.thinness**0.25, 2.0)
    return flaw.shape in _EVERYWHERE or critical / 2 <= (flaw.lobes or 0) <= 2 * critical


def _usage_at(demand: Demand, flaw: Imperfection) -> float:
    """The highest share that meridional compression uses where this flaw has short waves."""
    if flaw.shape in ("bow", "out_of_round"):
        return 0.0
    forces = demand.total
    compression: Floats = forces.compression
    if flaw.shape == "dimple":
        facing = (forces.bending * np.exp(-1j * math.radians(flaw.angle or 0.0))).real
        compression = compression - abs(forces.bending) + facing
    used = compression / demand.sections.resistances.meridional
    if flaw.position is None:
        return float(used.max())
    apart = abs(demand.sections.heights - flaw.position)
    return float(used[apart <= np.maximum(demand.sections.half_wave / 2, apart.min())].max())


def as_a_column(result: Result) -> tuple[float, str] | None:
    """The load factor at which a tube that was solved straight fails as a real column, and how that was found."""
    case, path = result.case, result.path
    if not (result.load_factor and any(NO_BOW in warning for warning in result.warnings)):
        return None
    held, reached, strength = float(path.axial_force[0]), result.axial_force or 0.0, column_strength(case)
    if max(held, reached) <= strength:
        return None
    factor = result.load_factor * (strength - held) / (reached - held) if held < strength else 0.0
    return factor, "a column with a bow, by curve a of EN 1993-1-1"


def second_opinion(result: Result) -> tuple[Case, str] | None:
    """Another case that the result's own warnings say may be weaker, and its name."""
    if any(LOBES_LEFT_OUT in warning for warning in result.warnings):
        changes: dict[str, object] = {"analysis.theory": "shell", "grid": None}
        return result.case.replace(changes), 'the same wall with analysis.theory = "shell"'
    if any(warning.startswith(_STRENGTHENS) for warning in result.warnings):
        return result.case.replace({"imperfection": None}), "the perfect wall"
    for neighbour in filter(None, map(_WEAKER_NEIGHBOUR.match, result.warnings)):
        (flaw,) = result.case.imperfections
        changes = {"imperfection.1.half_waves": int(neighbour[1]), "imperfection.1.amplitude": flaw.amplitude}
        return result.case.replace(changes), f"the same sine with {neighbour[1]} half-waves"
    return None
