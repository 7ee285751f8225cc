"""The logarithmic strain ln(I + 2 E)/2 of the wall's mid-surface, from Green's strain E = (e_x, e_y, g).

With m = 1 + e_x + e_y, a = e_x - e_y and q = a^2 + g^2, its trace is ln(m^2 - q)/2 and its deviator is (a, g) times

    h = atanh(sqrt(q)/m)/sqrt(q) = f(q/m^2)/m,    f(r) = 1 + r/3 + r^2/5 + r^3/7 + ...

The stress that works on it, for each unit of the first volume, is Kirchhoff's. The series is exact to 1e-8 up to a
strain of 10 %, and has no trouble at q = 0.
"""

import math

from fdshell.cpu.compiled import pointwise
from fdshell.materials.section import Symmetric, Vector


@pointwise
def _series(r: float) -> Vector:
    """f and its first two derivatives."""
    return 1.0 + r * (1 / 3 + r * (1 / 5 + r * (1 / 7))), 1 / 3 + r * (2 / 5 + r * (3 / 7)), 2 / 5 + r * (6 / 7)


@pointwise
def logarithmic_strain(green: Vector) -> Vector:
    m, a, g = 1.0 + green[0] + green[1], green[0] - green[1], green[2]
    q, per_m = a * a + g * g, 1.0 / m
    trace, h = 0.5 * math.log(m * m - q), _series(q * per_m * per_m)[0] * per_m
    return 0.5 * (trace + a * h), 0.5 * (trace - a * h), g * h


@pointwise
def logarithmic_derivatives(green: Vector, force: Vector) -> tuple[Vector, Vector, Vector, Symmetric]:
    """The derivative of that strain by e_x, by e_y and by g; and its second derivative, times `force`."""
    m, a, g = 1.0 + green[0] + green[1], green[0] - green[1], green[2]
    q, per_m = a * a + g * g, 1.0 / m
    per_m2, per_d = per_m * per_m, 1.0 / (m * m - q)
    r = q * per_m2
    f, f_1, f_2 = _series(r)
    h, h_m, h_q = f * per_m, -(f + 2.0 * r * f_1) * per_m2, f_1 * per_m2 * per_m
    # Of the trace and of the deviator's two parts.
    by_m = m * per_d, a * h_m, g * h_m
    by_a = -a * per_d, h + 2.0 * a * a * h_q, 2.0 * a * g * h_q
    by_g = -g * per_d, by_a[2], h + 2.0 * g * g * h_q

    on_trace, on_a, on_g = 0.5 * (force[0] + force[1]) * per_d, 0.5 * (force[0] - force[1]), force[2]
    work, bend = on_a * a + on_g * g, 2.0 * on_trace * per_d
    with_m = bend * m - 2.0 * (3.0 * f_1 + 2.0 * r * f_2) * per_m2 * per_m2 * work
    across, direct = 4.0 * f_2 * per_m2 * per_m2 * per_m * work - bend, 2.0 * h_q * work - on_trace
    mm = on_trace - bend * m * m + (2.0 * f + r * (10.0 * f_1 + 4.0 * r * f_2)) * per_m2 * per_m * work
    ma, mg = with_m * a + h_m * on_a, with_m * g + h_m * on_g
    aa, gg = direct + a * (across * a + 4.0 * h_q * on_a), direct + g * (across * g + 4.0 * h_q * on_g)
    ag = across * a * g + 2.0 * h_q * (a * on_g + g * on_a)
    return (
        _components(by_m[0] + by_a[0], by_m[1] + by_a[1], by_m[2] + by_a[2]),
        _components(by_m[0] - by_a[0], by_m[1] - by_a[1], by_m[2] - by_a[2]),
        _components(by_g[0], by_g[1], by_g[2]),
        (mm + 2.0 * ma + aa, mm - aa, mg + ag, mm - 2.0 * ma + aa, mg - ag, gg),
    )


@pointwise
def _components(trace: float, difference: float, shear: float) -> Vector:
    return 0.5 * (trace + difference), 0.5 * (trace - difference), shear
