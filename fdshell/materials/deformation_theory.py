"""Deformation (Hencky) theory: the stress depends on the total strain alone, and unloading retraces loading.

One implicit step of flow theory from the virgin state is exactly that, and its consistent tangent is exactly the
modulus of deformation theory. So there is no second set of laws.
See Hutchinson, Plastic buckling (1974).
"""

import numpy as np

from fdshell.cpu.compiled import Floats, allocating_kernel
from fdshell.materials.laws import Law, respond

_SYMMETRIC = np.array([[3, 4, 5], [4, 6, 7], [5, 7, 8]])


def deformation_response(law: Law, strains: Floats) -> tuple[Floats, Floats]:
    """Stresses (points, 3) and moduli (points, 3, 3) at strains (points, 3)."""
    responses = np.empty((len(strains), 9))
    constants, strains = np.array(law.constants, dtype=float), np.ascontiguousarray(strains)
    _respond_from_virgin(law.kind, constants, strains, np.zeros(law.state_size), np.empty(law.state_size), responses)
    return responses[:, :3], responses[:, _SYMMETRIC]


@allocating_kernel
def _respond_from_virgin(
    kind: int, constants: Floats, strains: Floats, virgin: Floats, scratch: Floats, responses: Floats
) -> None:
    for point in range(len(strains)):
        e_x, e_t, g = strains[point, 0], strains[point, 1], strains[point, 2]
        response = respond(kind, constants, e_x, e_t, g, virgin, scratch, 0, False)
        for slot in range(9):
            responses[point, slot] = response[slot]
