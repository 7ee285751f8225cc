"""How large a strain or a slope must be to matter. Path following measures its steps by these."""

import numpy as np

from fdshell.cpu.compiled import Floats
from fdshell.linalg.stencils import Operator, Term
from fdshell.shell.beam import E_OVER_G, capacities
from fdshell.shell.description import Loads
from fdshell.shell.grid import Grid
from fdshell.shell.residual_stress import weld_stress_all_round

HALF_WAVE = 1.73  # of the classical buckle, in sqrt(R t): pi/(12 (1 - 0.3^2))^(1/4)
_FLATTENS = 10.0  # length over radius, from which a bent tube's section flattens enough to matter
_SWAY = 0.15  # the weight that a tower's slope keeps beside its curvature
_LEAST_LEFT = 0.4  # share of the strain at failure
_FLATTENING = 0.25  # the weight of that beside the slopes, at which a local buckle counts about alike in both


def failure_scales(grid: Grid) -> tuple[Floats, Floats]:
    """For each ring, the strain at yield or classical buckling, and the slope of a buckle that bends it so much."""
    slenderness = grid.radius / (grid.cosine * grid.thickness)
    strain = np.minimum(grid.shell.yield_strains[grid.meridian.strake], 0.6 / slenderness)
    return strain, strain * np.sqrt(slenderness)


def strain_left(grid: Grid, strain: Floats) -> Floats:
    """For each ring, how much of its `strain` at failure is left for loads. Seams make a thin wall buckle sooner."""
    shell = grid.shell
    if not shell.seams:
        return strain
    classical = 0.6 * grid.thickness * grid.cosine / grid.radius
    squeeze = -weld_stress_all_round(shell.seams).min() * shell.yield_strains[grid.meridian.strake]
    return np.minimum(np.maximum(classical - squeeze, _LEAST_LEFT * strain), strain)


def lobing_strain(grid: Grid) -> Floats:
    """For each ring, roughly the hoop strain at which pressure buckles the longest bay, or a long tube."""
    thinness = grid.thickness / grid.radius
    return np.maximum(0.9 * grid.radius / grid.shell.longest_bay * thinness**1.5, 0.275 * thinness**2)


def shear_strain(grid: Grid) -> Floats:
    """For each ring, roughly the shear strain at which the wall yields or buckles."""
    strake = grid.meridian.strake
    return E_OVER_G * capacities(grid.shell, strake, grid.radius)[1] / grid.shell.moduli[strake]


def is_squeezed(grid: Grid, *loads: Loads) -> bool:
    """Whether a pressure pushes the wall inward anywhere."""
    return any(each.pressure and grid.sampled(each.pressure).max() > 0 for each in loads)


def slope_terms(grid: Grid, slope: Floats, squeezed: bool, bent: bool) -> list[Term]:
    """The measures of a buckle at each point, over the `slope` that matters there."""
    meridian, circle = grid.meridian, grid.circle
    # These formulas cannot read a w that follows several unknowns, as on a plate that sways or at a kink.
    compound = (grid.ties.start[1:] - grid.ties.start[:-1]).reshape(-1, circle.width).max(axis=1) > 1
    compound[[end.slope for end in (*meridian.starts, *meridian.ends)]] = False
    scale = ~compound[meridian.w_slope.index].any(axis=1) / slope
    shell, (index, buckle) = grid.shell, meridian.w_slope
    if bent and shell.length > _FLATTENS * shell.radius and shell.freedoms[1].sways:
        # A tower's sway has as much slope as a buckle, and all over the wall. Only curvature tells them apart.
        half_wave = HALF_WAVE * np.sqrt(grid.radius * grid.thickness)[:, None]
        buckle = _SWAY * buckle + half_wave / np.pi * meridian.w_curvature.weight
    terms = [Term(0, Operator(index, buckle).scaled(scale), circle.value)]
    if grid.symmetry.waves:
        return terms
    deflection = meridian.w_value.scaled(scale / grid.radius)
    if squeezed and not (bent and shell.freedoms[1].sways):  # Its lobes are long, and tilt mainly round the wall.
        terms.append(Term(1, deflection, circle.slope))
    elif squeezed or (bent and shell.length > _FLATTENS * shell.radius):
        index, weight = circle.curvature
        own = np.eye(index.shape[1])[index.shape[1] // 2]  # With w itself, a sway counts for nothing.
        terms.append(Term(1, deflection, Operator(index, _FLATTENING * (weight + own))))
    return terms
