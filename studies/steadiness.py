"""Does a small change of the case make a small change of the strength? python -m studies.steadiness

The sweeps go through each point of the paper's diagram, with its waves held fixed.
"""

import numpy as np

import fdshell
from fdshell.notices import withholding
from references.samples import samples


def strengths(case: fdshell.Case, factors: np.ndarray) -> np.ndarray:
    ratios = case.cylinder.radius_over_thickness * factors
    return np.array([fdshell.run(case.replace({"radius_over_thickness": ratio})).load_factor for ratio in ratios])


def kinks(case: fdshell.Case) -> np.ndarray:
    """The distance of each point from the mean of its neighbours, in steps of 2 %."""
    waves = case.imperfections[0]
    held = case.replace({"amplitude": waves.amplitude, "half_waves": waves.half_waves, "analysis.stop_at": 1})
    found = strengths(held, 1.02 ** -np.arange(-3.0, 4.0))
    return abs(2 * found[1:-1] / (found[:-2] + found[2:]) - 1)


def fifth_digit(case: fdshell.Case) -> float:
    found = strengths(case, 1 + 1e-5 * np.arange(4))
    return np.ptp(found) / found[0]


def report(name: str, found: list, bound: float) -> None:
    sizes = np.ravel(found)
    print(f"{name}: {(sizes <= bound).sum()} of {sizes.size} within {bound:.1%}, at most {sizes.max():.2%}", flush=True)


def main() -> None:
    ordinary, diagram = ([fdshell.Case(**each.tables) for each in samples(name)] for name in ("ordinary", "diagram"))
    with withholding():
        report("sweeps through the diagram", [kinks(case) for case in diagram], 0.004)
        for name, cases in (("diagram", diagram), ("ordinary", ordinary)):
            report(f"fifth digit, {name}", [fifth_digit(case.replace({"stop_at": 1})) for case in cases], 0.001)


if __name__ == "__main__":
    main()
