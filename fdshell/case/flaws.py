"""What fabrication leaves behind: [imperfection] and [weld]."""

import math
from itertools import accumulate, pairwise
from typing import Annotated, Any

from fdshell.case.keys import Inner, Key, Table
from fdshell.case.kinds import Choice, Number, NumberOrWord, Rows, Text
from fdshell.case.wall import Cylinder, Strake, on_the_wall, thinner_strake_at
from fdshell.errors import InputError
from fdshell.readers.numerals import split_number
from fdshell.readers.units import ANGLE, LENGTH

DIRECTION = Number(ANGLE, at_least=-360, at_most=360)
SURVEY = Rows(position=Number(LENGTH), angle=DIRECTION, deviation=Number(LENGTH))
_MULTIPLES = ("half_wave", "length", "thickness")
_EXTENT = Number(LENGTH, above=0, multiples=_MULTIPLES)
_FORMULAS = ("sine", "weld_depression", "mode", "dimple", "out_of_round", "bow", "random")
_SURVEY, _DIMPLE, _RANDOM = ("survey",), ("dimple",), ("random",)
_CORRELATION = Number(LENGTH, above=0, multiples=("radius", "length", "thickness"))
# Correlation lengths over the radius: a fit to the spectra of 13 laboratory shells. See docs/imperfections.md.
_MEASURED = {"correlation_along": 2.8, "correlation_around": 0.66}
LAST_SEED = 10**15
# The radius over the amplitude of a typical sine: a fit to compression tests, by studies/typical_imperfection.py.
# The welded tests hardly fix a value of their own, so theirs is kept on the safe side of the other.
TYPICAL = {"welded": 1550, "other": 1750}
SCALED = ("survey", "typical")  # the shapes whose size is their `scale`
_MOST_BOW = 0.02  # of the length: twice the largest of EN 1993-1-1, as a cantilever is half of a column
_UNBALANCE = 0.005  # of Np; allows for a table rounded to two digits


class SurveyColumns(Table):
    position: Annotated[str, Key(Text(), "Its header or number")] = ""
    angle: Annotated[str, Key(Text(), "Its header or number")] = ""
    deviation: Annotated[str, Key(Text(), "Its header or number")] = ""


class Imperfection(Table):
    """A stress-free deviation from the perfect shape. Several add up. Omit for a perfect shape.

    As a unit, `half_wave` is L/n, with the n of this sine or else the default one. With `half_waves = "worst"` that
    default is not rounded, so the amplitude changes smoothly in a sweep. A bow is the first column mode.
    """

    selector = "shape"
    alternatives = ((("points",), ("file",)),)

    shape: Annotated[str, Key(Choice(*_FORMULAS, *SCALED), "A sine is amplitude cos(n pi x/L), outward")] = "sine"
    amplitude: Annotated[
        float,
        Key(
            Number(LENGTH, multiples=_MULTIPLES),
            "Signed size: outward, but the inward depth of a weld depression or a dimple, a bow's largest offset, "
            "and a random field's root mean square",
            only=_FORMULAS,
        ),
    ]
    sign: Annotated[
        str | None,
        Key(
            Choice("given", "worst"),
            "Keep the sign, or solve with both signs and report the lower strength",
            "as given, with a warning if that strengthens the wall",
        ),
    ] = None
    half_waves: Annotated[
        int | None,
        Key(
            NumberOrWord(at_least=1, at_most=100_000, whole=True, word="worst"),
            "Number n of half-waves, or the weakest from half to twice the default",
            "the even number nearest 0.58 L/sqrt(R t)",
            ("sine",),
        ),
    ] = None
    kind: Annotated[
        str | None, Key(Choice("A", "B"), "Rotter and Teng's type of depression", '`"A"`', ("weld_depression",))
    ] = None
    position: Annotated[
        float | None,
        Key(
            NumberOrWord(LENGTH, at_least=0, multiples=("length",), word="joints"),
            "Height of its centre, or a depression at every joint. `thickness` is then that of the thinner strake",
            "mid-length",
            ("weld_depression", "dimple"),
        ),
    ] = None
    angle: Annotated[
        float | None,
        Key(
            DIRECTION,
            "Angle of the dimple's centre, of a crest, or of the side that a bow compresses",
            "`0`",
            ("dimple", "out_of_round", "bow"),
        ),
    ] = None
    height: Annotated[float | None, Key(_EXTENT, "Axial extent", "4 sqrt(R t)", _DIMPLE)] = None
    width: Annotated[float | None, Key(_EXTENT, "Extent round the wall", "4 sqrt(R t)", _DIMPLE)] = None
    mode: Annotated[
        int | None,
        Key(Number(at_least=1, at_most=100, whole=True), "Number of the elastic buckling mode", "`1`", ("mode",)),
    ] = None
    lobes: Annotated[
        int | None,
        Key(Number(at_least=2, at_most=256, whole=True), "Full waves round the wall", "`2`", ("out_of_round",)),
    ] = None
    fabrication: Annotated[
        str | None,
        Key(Choice(*TYPICAL, machined="other", seamless="other"), "How it is made", '`"welded"`', ("typical",)),
    ] = None
    seed: Annotated[
        int | None, Key(Number(at_least=0, at_most=LAST_SEED, whole=True), "Which random field", "`0`", _RANDOM)
    ] = None
    correlation_along: Annotated[
        float | None, Key(_CORRELATION, "Correlation length along the axis", "2.8 R", _RANDOM)
    ] = None
    correlation_around: Annotated[float | None, Key(_CORRELATION, "That round the wall", "0.66 R", _RANDOM)] = None
    points: Annotated[
        tuple[tuple[float, float, float], ...], Key(SURVEY, "Measured outward deviations", "required", _SURVEY)
    ] = ()
    file: Annotated[None, Key(Text(), "Survey with columns position, angle and deviation", only=_SURVEY)] = None
    column: Annotated[
        None,
        Key(Inner(SurveyColumns), 'The [columns](#files) of `file`, as `{ angle = "1 (rad)" }`', "by name", _SURVEY),
    ] = None
    sheet: Annotated[None, Key(Text(), "The sheet of `file`", "the one with such a table", _SURVEY)] = None
    scale: Annotated[float, Key(Number(), "Factor on the deviations", only=SCALED)] = 1.0
    seeks_worst_waves: bool | None = None  # `half_waves` is then where the search starts
    joints: tuple[tuple[float, float], ...] | None = None  # each one's height and depth; `amplitude` is the deepest

    @property
    def singles(self) -> list["Imperfection"]:
        """Itself, or its depression at each joint."""
        if not self.joints:
            return [self]
        return [self.model_copy(update={"position": x, "amplitude": size, "joints": None}) for x, size in self.joints]

    @property
    def is_axisymmetric(self) -> bool:
        return self.shape in ("sine", "typical", "weld_depression")


class Weld(Table):
    """A longitudinal seam and the axial residual stress that it leaves. Omit for no residual stress."""

    angle: Annotated[float, Key(DIRECTION, "Angle of the seam")] = 0.0
    stress: Annotated[
        tuple[tuple[float, float], ...] | None,
        Key(
            Rows(angle=Number(ANGLE, at_least=0, at_most=180), ratio=Number(at_least=-1, at_most=1)),
            "Stress over fy, tension positive, linear between angles from the seam of 0 to 180, with no net force",
            "Chen and Ross's pattern",
        ),
    ] = None


def critical_half_waves(cylinder: Cylinder) -> float:
    """How many half-waves of the classical axisymmetric buckle fit into the length; at least two."""
    return max(2.0, 0.58 * cylinder.length / math.sqrt(cylinder.radius * cylinder.thickness))


def default_half_waves(cylinder: Cylinder) -> int:
    return 2 * round(critical_half_waves(cylinder) / 2)


def scaled_size(written: float | str, factor: float) -> float | str:
    """An amplitude as it was written, times a factor.

    >>> scaled_size("0.5 thickness", -1), scaled_size(4, 0.5)
    ('-0.5 thickness', 2.0)
    """
    if not isinstance(written, str):
        return written * factor
    number, unit = split_number(written) or (0.0, "")
    return f"{number * factor!r} {unit}".strip()


def resolve_imperfection(table: Any, where: str, cylinder: Cylinder, strakes: tuple[Strake, ...]) -> Imperfection:
    length, bending_length = cylinder.length, math.sqrt(cylinder.radius * cylinder.thickness)
    half_waves = default_half_waves(cylinder)
    scales = {"length": length, "thickness": cylinder.thickness, "half_wave": length / half_waves}
    scales["radius"] = cylinder.radius
    values = Imperfection.read(table, where, scales)
    for name in _MEASURED:
        if values.get(name, math.inf) < bending_length:
            raise InputError(
                f"{where}.{name} = {values[name]:g} mm is less than sqrt(R t), {bending_length:.4g} mm, and no grid "
                "could follow so rough a wall. Raise it, or remove it. Bare numbers are mm."
            )
    if values.get("half_waves") == "worst":
        values = Imperfection.read(table, where, scales | {"half_wave": length / critical_half_waves(cylinder)})
        values |= {"half_waves": half_waves, "seeks_worst_waves": True}
    elif "half_waves" in values:
        values = Imperfection.read(table, where, scales | {"half_wave": length / values["half_waves"]})
    defaults: dict[str, dict[str, Any]] = {
        "sine": {"half_waves": half_waves},
        "weld_depression": {"kind": "A", "position": length / 2},
        "mode": {"mode": 1},
        "dimple": {"position": length / 2, "angle": 0.0, "height": 4 * bending_length, "width": 4 * bending_length},
        "out_of_round": {"lobes": 2, "angle": 0.0},
        "bow": {"angle": 0.0},
        "random": {"seed": 0} | {name: share * cylinder.radius for name, share in _MEASURED.items()},
        "survey": {"scale": 1.0},
        "typical": {"scale": 1.0, "fabrication": "welded", "half_waves": half_waves},
    }
    shape = values.get("shape", "sine")
    if values.get("position") == "joints":
        values |= _at_the_joints(table, where, strakes, scales)
    else:
        values = on_the_wall(values, "position", where, cylinder)
    values = defaults[shape] | values
    if shape == "survey":
        Imperfection.require(values, where, "points")
        _check_survey(values["points"], f"{where}.points", length)
        values["amplitude"] = abs(values["scale"]) * max(abs(point[2]) for point in values["points"])
    if shape == "typical":
        values["amplitude"] = values["scale"] * cylinder.radius / TYPICAL[values["fabrication"]]
    imperfection = Imperfection.build(values, where)
    _check_size(imperfection, where, cylinder)
    for name in ("height", "width"):
        if values.get(name, math.inf) < cylinder.thickness:
            raise InputError(f"{where}.{name} = {values[name]:g} mm is less than the thickness. Bare numbers are mm.")
    if length / values.get("half_waves", 1) < cylinder.thickness:
        raise InputError(f"{where}.half_waves = {values['half_waves']} makes a half-wave shorter than the thickness.")
    return imperfection


def _at_the_joints(table: Any, where: str, strakes: tuple[Strake, ...], scales: dict[str, float]) -> dict[str, Any]:
    values = Imperfection.read(table, where, scales)
    if values["shape"] != "weld_depression" or len(strakes) < 2:
        raise InputError(
            f'{where}.position = "joints" is for a weld depression in a wall of several [[strake]]. Give a height.'
        )
    Imperfection.require(values, where, "amplitude")
    joints = []
    for height in accumulate(strake.height for strake in strakes[:-1]):
        own = scales | {"thickness": thinner_strake_at(strakes, height).thickness}
        joints.append((height, Imperfection.read(table, where, own)["amplitude"]))
    return {"position": None, "joints": joints, "amplitude": max((size for _, size in joints), key=abs)}


def _check_size(imperfection: Imperfection, where: str, cylinder: Cylinder) -> None:
    """A dent is judged against the radius, and a bow against the length. A mode or a survey may be either."""
    limits = [(0.2 * cylinder.radius, "a fifth of the radius")]
    bow = (_MOST_BOW * cylinder.length, "a fiftieth of the length")
    if imperfection.shape == "bow":
        limits.append(bow)
    elif imperfection.shape == "random":  # Its crests are three or four times as high.
        limits = [(0.05 * cylinder.radius, "a twentieth of the radius")]
    elif imperfection.shape in ("mode", "survey"):
        limits.append(min(bow, (cylinder.radius, "the radius")))
    limit, words = max(limits)
    if abs(imperfection.amplitude) > limit:
        names = {"survey": "points: the largest deviation", "typical": "scale: the amplitude"}
        name = names.get(imperfection.shape, "amplitude")
        raise InputError(
            f"{where}.{name} = {imperfection.amplitude:g} mm is more than {words}, "
            "too much for a deviation from the perfect shape. Bare numbers are mm."
        )


def _check_survey(points: tuple[tuple[float, float, float], ...], where: str, length: float) -> None:
    positions, angles = [point[0] for point in points], [point[1] for point in points]
    lowest, highest = min(positions), max(positions)
    if lowest < -0.01 * length or highest > 1.01 * length or highest <= length / 500:
        raise InputError(
            f"{where} has positions from {lowest:g} to {highest:g} mm, but the wall runs from 0 to {length:g} mm. "
            'Bare numbers are mm; a header such as "position (m)" chooses a unit.'
        )
    if 3 < max(angles) - min(angles) <= 2 * math.pi + 0.01 and any(angle % 0.25 for angle in angles):
        raise InputError(
            f"{where} has angles from {min(angles):g} to {max(angles):g}, which look like radians. "
            'Bare numbers are degrees; the header "angle (rad)" chooses radians.'
        )


def resolve_weld(table: Any, where: str) -> Weld:
    weld = Weld(**Weld.read(table, where))
    if weld.stress:
        steps = list(pairwise(weld.stress))
        if weld.stress[0][0] != 0 or weld.stress[-1][0] != 180 or any(b[0] <= a[0] for a, b in steps):
            raise InputError(f"{where}.stress needs angles that rise from 0 to 180 degrees.")
        net = sum((b[0] - a[0]) * (a[1] + b[1]) / 2 for a, b in steps) / 180
        if abs(net) > _UNBALANCE:
            raise InputError(
                f"{where}.stress is not in balance: it leaves a net force of {net:+.3g} Np. "
                "Make the areas of tension and compression equal."
            )
    return weld
