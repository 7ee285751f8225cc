"""Localization of axisymmetric buckles, monotonic and cyclic.

The five cylinders of Goto, Toba, Ono and Obata (1996), with both of their steels and their engineering strain. Only
the paper's text was available, so each of its findings is turned into a test.

Some findings are not reproduced, and the cause is not known. The paper leaves open how its two surfaces share the
hardening, when a new plastic excursion starts, and how deep its bows are. Ours are half-sines, as sums of five cosines.
"""

import math
from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np

import fdshell

# Thickness, length and cyclic amplitude of each type. The radius is 100 mm.
TYPES = {1: (2.5, 300, 0.004), 2: (4, 300, 0.01), 3: (6, 300, 0.01), 4: (4, 100, None), 5: (4, 200, 0.01)}
STEELS = {
    "two surfaces": {"model": "two_surface", "yield_stress": 196, "bounding_stress": 294, "plastic_modulus": 2060},
    "bilinear": {"model": "bilinear", "yield_stress": 294, "plastic_modulus": 2060},
}
END = 0.04
TOLERANCE = 0.0025


class Run:
    """One history, in the paper's terms: shortening over length, and mean stress."""

    def __init__(self, number: int, steel: str, cyclic: bool, mirror: bool, bow: float) -> None:
        thickness, length, amplitude = TYPES[number]
        # A half-sine bow as a series of the cosines that a case can hold.
        series = [{"amplitude": -4 * bow / (math.pi * (n * n - 1)), "half_waves": n} for n in range(2, 11, 2)]
        case = fdshell.Case(
            cylinder={"radius": 100, "thickness": thickness, "length": length, "ends": "clamped"},
            material=STEELS[steel],
            history={"shortening": [amplitude, -amplitude] * 4 + [0] if cyclic else [END]},
            analysis={"theory": "axisymmetric", "mirror": mirror, "tolerance": TOLERANCE},
            **({"imperfection": series} if bow else {}),
        )
        result = fdshell.run(case)
        area = 2 * math.pi * 100 * thickness
        self.history, self.profiles = result.history, result.history.profiles
        self.shortening, self.stress = result.path.shortening / length, result.path.axial_force / area
        self.peaks = np.array([cycle.peak for cycle in self.history.cycles]) / area
        self.peak_at = (result.ductility_peak or math.nan) * case.material.yield_stress / case.material.youngs_modulus
        self.bifurcation = self.shortening[self.history.bifurcations[0]] if self.history.bifurcations else math.nan
        self.loss = 1 - (self.peaks[-1] if cyclic else self.stress[-1]) / self.peaks[0]

    @property
    def localized(self) -> bool:
        """Whether one half of the length ends up bulging at least twice as far as the other."""
        lower, upper = (half.max() for half in np.array_split(self.compressed[-1], 2))
        return max(lower, upper) > 2 * min(lower, upper)

    @property
    def compressed(self) -> np.ndarray:
        """The profile at each turning point in compression."""
        return self.profiles.radial[np.isclose(self.shortening[list(self.profiles.points)], self.shortening.max())]

    @property
    def neck(self) -> float:
        """How far the wall lies inward at the last turning point in tension, beyond its median, in mm."""
        radial = self.profiles.radial[np.isclose(self.shortening[list(self.profiles.points)], self.shortening.min())][
            -1
        ]
        return np.median(radial) - radial.min()

    def strain_ratios(self) -> np.ndarray:
        """From the bifurcation on: (profile, face, place), at the crest, its mirror point and mid-length."""
        points, x = np.array(self.profiles.points), self.profiles.x
        places = [
            abs(x - height).argmin() for height in (self.history.bulge.x, x[-1] - self.history.bulge.x, x[-1] / 2)
        ]
        strains = np.stack([self.profiles.inner_strain[:, places], self.profiles.outer_strain[:, places]], axis=1)
        return (strains / self.shortening[points, None, None])[points >= self.history.bifurcations[0]]


@cache
def run(number: int, steel: str = "two surfaces", cyclic: bool = False, mirror: bool = False, bow: float = 0) -> Run:
    return Run(number, steel, cyclic, mirror, bow)


class Finding(NamedTuple):
    """`parts` holds each test with its outcome."""

    paper: str
    found: str
    parts: dict[str, bool]


def listed(values, form: str = ".4f") -> str:
    return ", ".join(format(value, form) for value in values).replace("%", " %")


def rising(values) -> bool:
    return bool((np.diff(list(values)) > 0).all())


def localizes_after_the_peak() -> Finding:
    runs = [run(number) for number in (1, 2, 3, 5)]
    gaps = [run(number).bifurcation / run(number, mirror=True).peak_at - 1 for number in (1, 2, 3, 5)]
    return Finding(
        "Types 1, 2, 3 and 5 localize, by a bifurcation after the peak",
        f"It lies {listed(gaps, '+z.1%')} from the peak of the symmetric path",
        {
            "localizes": all(each.localized for each in runs),
            "not 5 % before the peak": min(gaps) >= -0.05,
            "5 % after it": min(gaps) >= 0.05,
        },
    )


def short_tube_does_not() -> Finding:
    short = run(4)
    return Finding(
        "Type 4 does not localize",
        f"{len(short.history.bifurcations)} bifurcations up to {END}",
        {"stays symmetric": not short.history.bifurcations and not short.localized},
    )


def stocky_is_later() -> Finding:
    runs = [run(number) for number in (1, 2, 3)]
    losses = [each.loss for each in runs]
    return Finding(
        "A lower R/t localizes later and loses less",
        f"Types 1, 2, 3 lose {listed(losses, '.0%')}",
        {"later": rising(each.bifurcation for each in runs), "loses less": rising(losses[::-1])},
    )


def where_it_bifurcates() -> Finding:
    found = [run(number).bifurcation for number in (1, 2, 5, 3)]
    near = all(abs(value / TYPES[number][2] - 1) <= 0.25 for value, number in zip(found, (1, 2, 5), strict=False))
    return Finding(
        "Types 1, 2, 5 bifurcate near 0.004, 0.010, 0.010; type 3 well later",
        listed(found),
        {"within 25 %": near, "type 3 beyond 0.015": found[3] > 0.015},
    )


def longer_loses_more() -> Finding:
    long, short = run(2), run(5)
    return Finding(
        "Types 2 and 5 bifurcate together, and the longer loses more",
        f"They lose {listed([long.loss, short.loss], '.0%')}",
        {"within 15 %": abs(long.bifurcation / short.bifurcation - 1) <= 0.15, "loses more": long.loss > short.loss},
    )


def fundamental_paths_agree() -> Finding:
    runs = [run(number, mirror=True) for number in (2, 4, 5)]
    shortening = np.linspace(0.002, END, 77)
    stresses = np.array([np.interp(shortening, each.shortening, each.stress) for each in runs])
    spread = np.ptp(stresses, axis=0) / stresses.max()
    before = spread[shortening <= min(each.peak_at for each in runs)].max()
    return Finding(
        "The fundamental path hardly depends on L/R",
        f"Types 2, 4, 5 differ by {listed([before], '.1%')} up to the peak, and {listed([spread.max()], '.0%')} after",
        {"within 2 % to the peak": before <= 0.02, "within 5 % after it": spread.max() <= 0.05},
    )


def strain_before() -> Finding:
    ratios = np.array([run(number).strain_ratios()[0] for number in (1, 2, 5)])
    return Finding(
        "Until then, strain is compressive and alike on both faces at the crest, its mirror point and mid-length",
        f"At the bifurcation it is {ratios.min():.2f} to {ratios.max():.2f} times the shortening",
        {"compressive": ratios.min() > 0, "within a factor 2 of it": 0.5 <= ratios.min() <= ratios.max() <= 2},
    )


def strain_at_the_crest() -> Finding:
    runs = [run(number) for number in (1, 2, 5)]
    most = [(each.history.bulge.inner_strain[1:] / each.shortening[1:]).max() for each in runs]
    return Finding(
        "Then the crest's inner strain reaches 7 to 9 times the shortening, and its outer face is stretched",
        f"Types 1, 2, 5 reach {listed(most, '.1f')} times",
        {
            "7 to 9 times": min(most) >= 6.5 and max(most) <= 9.5,
            "outer tension": all(each.history.bulge.outer_strain[-1] < 0 for each in runs),
        },
    )


def strain_elsewhere() -> Finding:
    ratios = [run(number).strain_ratios() for number in (1, 2, 5)]
    elsewhere = [each[:, :, 1:].reshape(len(each), -1).max(axis=1) for each in ratios]
    crest = [each[:, 0, 0].max() for each in ratios]
    return Finding(
        "Elsewhere that ratio falls below 1, and the concentration is stronger at a higher R/t",
        f"It ends at {listed((each[-1] for each in elsewhere), '.2f')}",
        {"falls below 1": all(each[-1] < 1 and rising(-each[-5:]) for each in elsewhere), "R/t": crest[0] > crest[1]},
    )


def steels_monotonic() -> Finding:
    pairs = [(run(number, "bilinear"), run(number)) for number in (1, 2)]
    return Finding(
        "The bilinear steel bifurcates earlier, and then loses less",
        f"Types 1, 2 bifurcate at {listed(own.bifurcation for own, _ in pairs)}, "
        f"and lose {listed((own.loss for own, _ in pairs), '.0%')}",
        {
            **{f"earlier in type {n}": own.bifurcation < two.bifurcation for n, (own, two) in enumerate(pairs, 1)},
            "loses less": all(own.loss < two.loss for own, two in pairs),
        },
    )


def cycles_localize() -> Finding:
    one, two, three, five = (run(number, cyclic=True) for number in (1, 2, 3, 5))
    return Finding(
        "In cycles, types 1, 2, 5 localize and lose load, more at a higher R/t and L/R; type 3 does not localize",
        f"Types 1, 2, 5, 3 lose {listed((each.loss for each in (one, two, five, three)), '.0%')} in four cycles",
        {
            "1, 2, 5 localize": all(each.localized and each.loss > 0 for each in (one, two, five)),
            "3 does not": not three.localized,
            "L/R": two.loss > five.loss,
            "R/t at equal amplitude": two.loss > three.loss,
        },
    )


def necks() -> Finding:
    runs = [run(number, cyclic=True) for number in (1, 2, 5)]
    moved = [np.ptp(each.profiles.x[each.compressed[1:].argmax(axis=1)]) for each in runs]
    return Finding(
        "Tension leaves an inward neck, a new bulge forms beside the old, and the peak need not fall in every cycle",
        f"Necks of {listed((each.neck for each in runs), '.1f')} mm; the crest moves {listed(moved, '.0f')} mm",
        {
            "necks deeper than 0.2 mm": all(each.neck > 0.2 for each in runs),
            "a new bulge 10 mm away": max(moved) > 10,
            "a peak rises again": not all(rising(-each.peaks) for each in runs),
        },
    )


def steels_cyclic() -> Finding:
    pairs = [(run(number, "bilinear", True), run(number, cyclic=True)) for number in (1, 2, 3)]
    return Finding(
        "Bilinear peaks fall steadily, with no neck, and by less than with two surfaces, except in type 2",
        f"Types 1, 2, 3 lose {listed((own.loss for own, _ in pairs), '.1%')}; "
        f"necks of {listed((own.neck for own, _ in pairs), '.1f')} mm",
        {
            "fall in types 1, 2": all(rising(-own.peaks) for own, _ in pairs[:2]),
            "fall in type 3": rising(-pairs[2][0].peaks),
            "no neck of 0.2 mm": all(own.neck <= 0.2 for own, _ in pairs),
            **{f"loss in type {n}": (own.loss < two.loss) == (n != 2) for n, (own, two) in enumerate(pairs, 1)},
        },
    )


def bows() -> Finding:
    """The paper's amplitudes are not known. These are 0.05 t outward, and 0.05 t and 0.25 t inward."""
    runs = [run(4, bow=bow) for bow in (0.2, 0, -0.2, -1.0)]
    final = runs[-1].compressed[-1]
    crests = int(((final[1:-1] > final[:-2]) & (final[1:-1] > final[2:])).sum())
    return Finding(
        "Type 4 is weaker with an outward bow and stronger with an inward one; a deep one gives two bulges",
        f"Bows of +0.05, 0, -0.05, -0.25 t: {listed((each.stress.max() for each in runs), '.1f')} MPa; {crests} crests",
        {"order": rising(each.stress.max() for each in runs), "two bulges": crests == 2},
    )


FINDINGS: tuple[Callable[[], Finding], ...] = (
    *(localizes_after_the_peak, short_tube_does_not, stocky_is_later, where_it_bifurcates, longer_loses_more),
    *(fundamental_paths_agree, strain_before, strain_at_the_crest, strain_elsewhere, steels_monotonic),
    *(cycles_localize, necks, steels_cyclic, bows),
)
