"""Where compiled kernels are kept between runs."""

import contextlib
import hashlib
import os
import re
import shutil
import time
from collections.abc import Iterator
from functools import cache
from pathlib import Path

import platformdirs

_FOLDERS_KEPT = 6  # for versions installed side by side
_IN_USE_SECONDS = 3600
_PREFIX = "kernels-"


@cache
def cache_folder() -> Path:
    """A folder named after the sources that are compiled into other files' kernels.

    Numba notices a change to a kernel's own file only, and would go on running old physics from other files.
    """
    digest, here = hashlib.sha256(), Path(__file__)
    for source in _sources(str(here.parents[1])):
        with open(source, "rb", buffering=0) as file:
            text = file.read()
        if source.name == "compiled.py" or (
            source.name != here.name and re.search(b"@pointwise|@intrinsic|@lower_builtin|@_compiled_as", text)
        ):
            digest.update(text)
    root = Path(os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_dir("fdshell", appauthor=False))
    return claim_folder(root, digest.hexdigest()[:16])


def _sources(folder: str) -> Iterator[os.DirEntry[str]]:
    """In a fixed order. Every run waits for this, and pathlib takes several times as long."""
    for entry in sorted(os.scandir(folder), key=lambda entry: entry.name):
        if entry.name.endswith(".py"):
            yield entry
        elif entry.is_dir() and entry.name != "__pycache__":
            yield from _sources(entry.path)


def claim_folder(root: Path, name: str) -> Path:
    """Mark a folder as used now. A new one pushes out those of ours that have been unused longest."""
    folder = root / f"{_PREFIX}{name}"
    with contextlib.suppress(OSError):
        if not folder.is_dir():
            folder.mkdir(parents=True, exist_ok=True)
            used = sorted((other.stat().st_mtime, other) for other in root.glob(f"{_PREFIX}{'[0-9a-f]' * 16}"))
            for when, other in used[:-_FOLDERS_KEPT]:
                if when < time.time() - _IN_USE_SECONDS:
                    shutil.rmtree(other, ignore_errors=True)
        os.utime(folder)
    return folder
