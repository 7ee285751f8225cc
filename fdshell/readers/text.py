"""The one way in for users' files: bytes within the size limit, and text in whatever encoding it was saved."""

import locale
import re
from pathlib import Path

import chardet

from fdshell.errors import InputError
from fdshell.readers import limits
from fdshell.readers.record import doubt

_UNICODE = ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")
# Excel saves CSV in its computer's code page. Among all of them, a short table gives too little to tell by.
_WINDOWS = ("cp874", "cp932", "cp936", "cp949", "cp950", "cp1250", "cp1251", *(f"cp{n}" for n in range(1253, 1259)))
_USUAL = ("cp1252", "cp932")
_CHARDET_NAMES = {"cp936": "gb18030", "cp950": "big5"}
# A sign that stands alone, as in N/mm², is part of a unit, which is either understood or refused.
_FOREIGN = re.compile(r"[^\x00-\x7f]{2}|[^\x00-\x7f°²³µ·\xa0]")


def read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            data = file.read(limits.FILE_BYTES + 1)
    except FileNotFoundError:
        raise InputError("there is no such file.") from None
    except (OSError, ValueError) as error:
        reason = "it is a folder" if path.is_dir() else getattr(error, "strerror", None) or error
        raise InputError(f"cannot be read: {reason}.") from None
    if len(data) > limits.FILE_BYTES:
        raise InputError(f"the file is larger than the limit of {limits.FILE_BYTES // 10**6} MB.")
    return data


def decode(data: bytes, path: Path) -> str:
    """Text with \\n line ends, from Unicode or a code page. Which code page is a guess, and the user is told so."""
    own = locale.getencoding().lower()
    pages = [_CHARDET_NAMES.get(own, own)] if own in _WINDOWS else _USUAL
    found = chardet.detect(data, max_bytes=limits.FILE_BYTES, include_encodings=[*_UNICODE, *pages])
    encoding = found["encoding"] or "utf-8"
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        raise InputError("the file is not text in a known encoding. Save it as UTF-8.") from None
    text = text.replace("\ufeff", "").replace("\u200b", "").rstrip("\x1a")
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if control := re.search("[\x00-\x08\x0e-\x1f]", text):
        raise InputError(
            f"line {_line_of(control)} has the control character {ord(control[0]):#04x}, so this is not plain "
            "text. Remove it, or save the file as UTF-8."
        )
    if not encoding.lower().startswith("utf") and (sign := _FOREIGN.search(text)):
        if re.search(rb"[\x81-\xfe]\|", data):  # In Asian code pages, that may be the second byte of a character.
            raise InputError('in this encoding a "|" may be half of a character. Save the file as UTF-8.')
        doubt(
            f"{path} is not UTF-8, so its encoding was guessed: {encoding}, in which line {_line_of(sign)} has "
            f'"{sign[0]}". If any text is garbled, save it as UTF-8 (in Excel, "CSV UTF-8").'
        )
    return re.sub(r"(?m)^```\w* *$", "", text) if "```" in text else text  # the fence of a block copied from a page


def _line_of(found: re.Match[str]) -> int:
    return found.string.count("\n", 0, found.start()) + 1
