"""The one list of the names by which columns are known. A table of cases has the keys of a case, and their symbols.

A header must be a name as a whole: "wall thickness" is the wall, and "flange thickness" is not. Letter case, spaces,
points, hyphens and underscores do not count.
"""

import re
from collections.abc import Mapping
from functools import cache
from typing import NamedTuple

from fdshell.readers.units import ANGLE, FORCE, LENGTH, MOMENT, RATIO, STRESS, Dimension


class Name(NamedTuple):
    """Patterns for a column's names and symbols, and for words that may stand beside them and change nothing."""

    dimension: Dimension
    names: str
    symbols: str = ""
    beside: str = ""

    def fits(self, header: str) -> bool:
        return bool(_pattern(self).fullmatch(squashed(header)))


Names = Mapping[str, Name]


def squashed(header: str) -> str:
    return re.sub(r"[\s_.,:()'-]", "", header.lower())


@cache
def _pattern(name: Name) -> re.Pattern[str]:
    """A name may have its symbol after it, as in "Stress σ"."""
    words = f"(?:{name.beside}){{0,4}}" if name.beside else ""
    symbol = f"(?:{name.symbols or '(?!)'})"
    return re.compile(f"{words}(?:(?:{name.names}){words}{symbol}?|{symbol}){words}")


_OF_A_TEST = (
    r"tensile|tension|compressive|axial|longitudinal|eng|engineering|technical|nominal|nom|standard|true|log|cauchy"
    r"|total|average|avg|mean|measured|corrected|\d"
)
COUPON = {
    "strain": Name(
        RATIO, "strain|microstrain", "ε|eps|epsilon", f"{_OF_A_TEST}|ext|extensometer|gauge|travel|strain|video"
    ),
    "stress": Name(STRESS, "stress", "σ|sigma", _OF_A_TEST),
}

SURVEY = {
    "position": Name(
        LENGTH,
        "position|height|elevation|level|station",
        "x|z|h",
        "axial|longitudinal|vertical|meridional|above(?:base|ground)",
    ),
    "angle": Name(ANGLE, "angle|azimuth", "theta|θ|phi|φ", "circumferential|hoop|polar|angular|azimuth"),
    "deviation": Name(
        LENGTH,
        "deviation|imperfection",
        "w0?|dr|δr?|deltar?",
        "radial|outward|measured|normal|initial|geometric|surface|outofround|fromnominal",
    ),
}

_SECTIONS = "section|can|strake|course|segment"
_OF_A_WALL = f"{_SECTIONS}|tower|wall|shell|pile|monopile|tube|pipe|steel|nominal"
_OUTER = "outer|outside|external|ext|out"
_DIAMETER = "diameter|diam|dia", "od|do?|ø|⌀"
STATIONS = {
    "height": Name(
        LENGTH,
        "height|elevation|elev|level|position",
        "z|h|el",
        f"{_SECTIONS}|tower|station|node|global|axial|vertical|cumulative|coord|coordinate"
        "|(?:above|from)(?:tower)?(?:base|ground|msl|swl|lat|mudline|seabed)",
    ),
    # The IEA 3.4 MW workbook has "Tower N.D. Height", and OpenFAST has "HtFract".
    "relative_height": Name(
        RATIO, "(?:relative|normali[sz]ed|nondimensional|nd)height|heightfraction|htfract", "z/[lh]", "tower"
    ),
    "length": Name(LENGTH, "length", "l", _SECTIONS),
    "diameter": Name(LENGTH, *_DIAMETER, f"{_OUTER}|{_OF_A_WALL}"),
    "radius": Name(LENGTH, "radius", "rm?", f"mean|mid|middle|surface|{_OF_A_WALL}"),
    "outer_radius": Name(LENGTH, f"(?:{_OUTER})radius|r(?:o|{_OUTER})", "", _OF_A_WALL),
    **{
        f"{end}_{size}": Name(LENGTH, f"(?:{words})(?:{names})|(?:{names})(?:{words})")
        for end, words in (("bottom", "bottom|bot|lower|base"), ("top", "top|upper"))
        for size, names in (("diameter", f"(?:{_OUTER})?(?:{'|'.join(_DIAMETER)})"), ("radius", "radius|r"))
    },
    "thickness": Name(LENGTH, "thickness|thick|thk", "tw?|wt", f"plate|{_OF_A_WALL}"),
}
SECTION_NAMES = re.compile(f"(?:{_SECTIONS})(?:no|nr|number|name|id|height.*)?")

_OF_A_LOAD = "design|ed|factored"
COMPONENTS = ("Fx", "Fy", "Fz", "Mx", "My", "Mz")
LOADS = {
    "force": Name(FORCE, "(?:axial|normal)?force|axial(?:load)?", "[np]d?", _OF_A_LOAD),
    "moment": Name(MOMENT, "(?:bending|overturning)?moment", "md?", _OF_A_LOAD),
    "shear": Name(FORCE, "shear(?:force)?", "[vq]d?", _OF_A_LOAD),
    "torque": Name(MOMENT, "torque|torsion|torsionalmoment", "mt|td?", _OF_A_LOAD),
    "moment_angle": Name(ANGLE, "momentangle"),
    "shear_angle": Name(ANGLE, "shearangle"),
    # As HAWC2 and Bladed write them.
    **{f"F{axis}": Name(FORCE, f"force{axis}|(?:force)?f{axis}") for axis in "xyz"},
    **{f"M{axis}": Name(MOMENT, f"moment{axis}|(?:moment)?m{axis}") for axis in "xyz"},
    "Fxy": Name(FORCE, "f(?:xy|res|r)"),
    "Mxy": Name(MOMENT, "m(?:xy|res|r)"),
    "Fyz": Name(FORCE, "fyz"),
    "Myz": Name(MOMENT, "myz"),
    "factor": Name(RATIO, "factor|psf|gammaf|γf", "", "partial|safety|load"),
    "included_factor": Name(RATIO, "factorincluded|includedfactor"),
    "height": Name(LENGTH, "height|elevation|level", "z"),
}
# OpenFAST's channels at the yaw bearing (not those that turn with the nacelle), the base and the gauges between.
OPENFAST = re.compile(r"(?i)(?P<place>YawBr|TwrBs|TwHt[1-9])(?P<kind>[FM])L?(?P<axis>[xyz])(?:[pt]|(?<=z)n)")
OPENFAST_PLACES = re.compile("yawbr|twrbs|twht[1-9]")
TOP = re.compile("yawbr|(?:tower)?top")
BASE = re.compile("twrbs|(?:tower)?(?:root|base|bottom|foot)")
# The columns that name a load, in order of preference, and those that say where or when it acts.
LABELS = (r"label|name|title", r"(?:load)?case(?:name|id|no)?|lc|combination", r"id|no|#|dlc")
STRUCTURES = "tower|turbine|structure"
PLACES = "location|position|section|station|level|elevation|height|z"
TIMES = "time|times"

UNITS_ROW = re.compile("units?")
SUMMARIES = re.compile(
    r"(?:grand|sub)?totals?|sum|[σ∑]|(?:gesamt|zwischen)?summe|gesamt|somme|totale|totaal|итого|[合小总]?[計计]|합계"
    r"|average|avg|mean|median|min(?:imum)?|max(?:imum)?|count|std(?:dev)?|stdev|mittelwert|moyenne|平均"
)
