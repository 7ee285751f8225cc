"""Numbers as people type them: decimal commas, grouped digits and fractions of an inch."""

import re
import unicodedata

from fdshell.errors import InputError

_SIGNS = str.maketrans({"−": "-", "–": "-", "’": "'", "·": "*", "⋅": "*", "・": "*", "º": "°"})
_LEADING_NUMBER = re.compile(
    r"(?P<sign>[+-]?) ?(?:"
    r"(?:(?P<whole>\d+)[ -])?(?P<numerator>\d+)/(?P<denominator>\d+)"
    r"|(?P<digits>[1-9]\d{0,2}(?:[ ']\d{3})+(?!\d)(?:[.,]\d*)?|[.,]?\d[\d.,]*)(?P<exponent>[eE][+-]?\d+)?"
    r") ?(?P<rest>.*)",
    re.ASCII,
)
_ONE_GROUP = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_LONGEST = 100


def plain(text: str) -> str:
    """Text with full-width letters, odd spaces and typographic signs replaced by their ASCII kin."""
    if not text.isascii():
        # NFKC alone would turn 10² into 102 and 1½ into 11/2.
        text = re.sub("[⁰¹²³⁴-⁹⁻]+", r"^\g<0>", text.translate(_SIGNS))
        text = unicodedata.normalize("NFKC", re.sub("[¼-¾⅐-⅞]", r" \g<0>", text)).translate(_SIGNS).replace("⁄", "/")
    return " ".join(text.split())


def _match(text: str) -> re.Match[str] | None:
    return _LEADING_NUMBER.fullmatch(plain(text)) if len(text) <= _LONGEST else None


def _may_group_thousands(match: re.Match[str]) -> bool:
    return not match["exponent"] and bool(_ONE_GROUP.fullmatch(match["digits"]))


def _decimal_mark_of(digits: str) -> str | None:
    marks = re.findall("[.,]", digits)
    if not marks:
        return None
    return marks[-1] if marks.count(marks[-1]) == 1 else {".": ",", ",": "."}[marks[-1]]


def proven_decimal_mark(text: str) -> str | None:
    """The decimal mark that this number proves to be in use: 0,3 proves the comma, and 1,000 nothing."""
    match = _match(text)
    if not match or not match["digits"] or _may_group_thousands(match):
        return None
    return _decimal_mark_of(match["digits"])


def split_number(text: str, decimal_mark: str | None = ".") -> tuple[float, str] | None:
    """The number that starts the text and what follows it, or None if no number starts it.

    1,000 and 1.000 are read only if their mark is `decimal_mark`.

    >>> split_number("1 3/8 in"), split_number("0,5mm"), split_number("206 000")
    ((1.375, 'in'), (0.5, 'mm'), (206000.0, ''))
    """
    match = _match(text)
    if not match:
        return None
    sign = -1.0 if match["sign"] == "-" else 1.0
    if match["numerator"]:
        if not int(match["denominator"]):
            return None
        return sign * (int(match["whole"] or 0) + int(match["numerator"]) / int(match["denominator"])), match["rest"]
    digits = re.sub("[ ']", "", match["digits"])
    mark = _decimal_mark_of(digits) or "."
    if _may_group_thousands(match) and mark != decimal_mark:
        whole, _, fraction = (match["sign"] + digits).partition(mark)
        raise InputError(
            f'is ambiguous: the "{mark}" may be a decimal mark or a thousands separator. '
            f"Write {whole}{fraction} or {whole}{mark}{fraction}0."
        )
    whole, _, fraction = digits.partition(mark)
    if not re.fullmatch(r"\d*|[1-9]\d{0,2}(?:[.,]\d{3})+", whole) or not re.fullmatch(r"\d*", fraction):
        return None
    return sign * float(f"{re.sub('[.,]', '', whole)}.{fraction}{match['exponent'] or ''}"), match["rest"]
