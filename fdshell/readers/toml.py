"""TOML as people type it."""

import re
import tomllib
from collections import Counter
from itertools import islice
from pathlib import Path
from typing import Any

from fdshell.errors import InputError
from fdshell.readers import limits
from fdshell.readers.record import note_reading
from fdshell.readers.text import decode, read_bytes

_HINTS = {
    r"[“”‘’„]": 'Use straight quotes (") in place of typographic ones.',
    r"=\s*[+-]?\d+,\d": "A comma may be a decimal mark or a thousands separator. Write 1.5 or 1500.",
    r"=\s*[+-]?\.\d|=\s*[+-]?\d+\.(?!\d)": "A number needs a digit on each side of its point, as 0.5 or 5.0.",
    r"=\s*[+-]?[\d.]+\s*[^\W\d]": 'A value with a unit needs quotes, as "10 mm".',
    r'".*\\': "Write a path with forward slashes, or in single quotes.",
    r"(?i)=\s*(true|false)": "Write true and false in lower case.",
    r"=\s*[^\W\d]": 'Text needs quotes, as "clamped".',
    r"^\w+ +\w[\w ]*=": "Join the words of a key with underscores, as yield_stress.",
    r"^\[\w+\]": "A table that is repeated needs double brackets each time, as [[weld]].",
}
_STRING = r"""\"{3}(?s:.*?)\"{3}|'{3}(?s:.*?)'{3}|"(?:[^"\\\n]|\\.)*"|'[^'\n]*'|#.*"""
_SYMBOL = r"[\wØ⌀]+(?: ?/ ?\w+)?(?= *=)"
_HEADING = re.compile(r"\n[ \t]*\[\[ *(\w+) *\]\]")
_LIST_OF_TABLES = re.compile(r"(strake|ring|rib|opening|imperfection|weld|design_load) *= *\[([^]]*)")
_HISTORY = re.compile(r"(?:shortening|rotation|sway) *= *\[([^]#]*)")
_LONG_KEY = re.compile(rf"(?:\.[^\S\n]*+[\w/⌀-]++[^\S\n]*+){{{limits.KEY_PARTS}}}")


def read_toml(path: Path) -> dict[str, Any]:
    data = read_bytes(path)
    text = decode(data, path)
    # A command states the case's sizes itself.
    note_reading(path, data, "the case, in which bare numbers are mm, N, MPa and degrees.", shown=False)
    _refuse_excess(text)
    # Spaces pasted from a page or typed in Japanese look like ordinary ones, but TOML refuses them between values.
    text = re.sub(rf"({_STRING})|[\xa0\u202f\u3000]", lambda match: match[1] or " ", text)
    try:
        return tomllib.loads(re.sub(rf"({_STRING})|(?<!\w){_SYMBOL}", _quoted, text))
    except (ValueError, RecursionError) as error:
        place = re.search(r"line (\d+)", str(error))
        line = text.split("\n")[int(place[1]) - 1 if place else -1].strip()[:200]
        code = line.partition("#")[0]
        hint = next((hint for pattern, hint in _HINTS.items() if re.search(pattern, code)), "")
        if "overwrite" in str(error):
            hint = "The key is given twice."
        raise InputError(f"not valid TOML: {error}: {line}  {hint}".rstrip(": ")) from None


def _refuse_excess(text: str) -> None:
    """Before the parser, which is slow, and takes memory by the square of a key's parts."""
    headings = Counter(islice((found[1] for found in _HEADING.finditer(f"\n{text}")), limits.TABLE_ROWS))
    inline = {found[1]: found[2].count("{") for found in _LIST_OF_TABLES.finditer(text)}
    for name, count in (*headings.items(), *inline.items()):
        if count > limits.REPEATED_TABLES:
            raise InputError(f"There are too many [[{name}]] tables. The limit is {limits.REPEATED_TABLES}.")
    if any(found[1].rstrip(", \n").count(",") >= limits.HISTORY_POINTS for found in _HISTORY.finditer(text)):
        raise InputError(f"[history] has too many turning points. The limit is {limits.HISTORY_POINTS}.")
    if _LONG_KEY.search(re.sub(_STRING, lambda match: "" if match[0][0] == "#" else "s", text)):
        raise InputError(
            f"a key has more than {limits.KEY_PARTS} parts, which is the limit. Write one like weld.angle."
        )


def _quoted(match: re.Match[str]) -> str:
    """TOML wants quotes round a key such as R/t or σy."""
    return match[0] if match[1] or re.fullmatch(r"\w+", match[0], re.ASCII) else f'"{match[0]}"'


def toml_value(text: str) -> Any:
    """The number, string, list or table that the text spells in TOML, or else the text itself."""
    _refuse_excess(text)
    try:
        value = tomllib.loads(f"value = {text}")
    except (ValueError, RecursionError):
        return text
    return value["value"] if len(value) == 1 and isinstance(value["value"], int | float | str | list | dict) else text
