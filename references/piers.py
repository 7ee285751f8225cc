"""The figures by which a pier or a cone is compared with CalculiX."""

import numpy as np

import fdshell


def loops(sway: np.ndarray, shear: np.ndarray) -> dict[str, float]:
    """The shear at the end of each stroke, and the work that it has done in all."""
    ends = [*np.flatnonzero(np.diff(np.sign(np.diff(sway)))) + 1, len(sway) - 1]
    found = {f"shear_{number}": float(shear[end]) for number, end in enumerate(ends, 1)}
    return found | {"work": float(np.trapezoid(shear, sway))}


def figures_of(result: fdshell.Result) -> dict[str, float]:
    return loops(result.path.sway, result.path.shear) if result.history else {"load_factor": result.load_factor}
