"""Writing files so that a crash or a full disk leaves either the old content or the new, never a mixture."""

import json
import os
import shutil
import uuid
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from itertools import chain, count
from pathlib import Path

from fdshell.errors import InputError

_EARLIER = "earlier"
_MANIFEST = ".fdshell-files.json"


def write_atomically(path: Path, text: str) -> None:
    draft = path.with_name(f".{uuid.uuid4().hex}.tmp")
    try:
        draft.write_text(text, encoding="utf-8")
        _flush_to_disk(draft)
        os.replace(draft, path)
    finally:
        draft.unlink(missing_ok=True)


def prepare_folder(folder: Path) -> None:
    """Create the folder and try it, so that a long analysis does not end with nowhere to save."""
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file. Results are saved in a folder; give another name.")
    try:
        folder.mkdir(parents=True, exist_ok=True)
        # Not a TemporaryFile: on Windows, Python 3.11 takes a refusal for a name in use, and tries on and on.
        trial = folder / f".{uuid.uuid4().hex}.tmp"
        trial.write_bytes(b"")
        trial.unlink()
    except OSError as error:
        raise InputError(f"cannot write to {folder}: {error.strerror}. Choose another folder.") from None


@contextmanager
def replacing(folder: Path, overwrite: bool = False, inputs: Sequence[Path] = ()) -> Iterator[Path]:
    """Yield a scratch folder whose files enter `folder` together, if the block ends without an error.

    The files of the previous save, and any others in the way, move to earlier/1, earlier/2, ... unless `overwrite`.
    The `inputs` stay where they are, and a new file with the name of one gets its `free_name`.
    """
    prepare_folder(folder)
    # Not mkdtemp: on Windows its owner-only rights pass to the files, and stay with them when they are moved.
    scratch = folder / f".saving-{uuid.uuid4().hex[:12]}"
    scratch.mkdir()
    try:
        yield scratch
        for path in list(scratch.iterdir()):
            path.rename(scratch / free_name(folder, path.name, inputs))
        names = sorted(path.name for path in scratch.iterdir())
        (scratch / _MANIFEST).write_text(json.dumps(names), encoding="utf-8")
        for path in scratch.iterdir():
            _flush_to_disk(path)
        _swap(scratch, folder, overwrite, inputs)
    finally:
        shutil.rmtree(scratch, ignore_errors=True)


def is_among(path: Path, files: Sequence[Path]) -> bool:
    return path.exists() and any(file.exists() and path.samefile(file) for file in files)


def free_name(folder: Path, name: str, inputs: Sequence[Path]) -> str:
    """The name itself or, if an input has it, one such as design_loads-2.csv."""
    others = (Path(name).with_stem(f"{Path(name).stem}-{number}").name for number in count(2))
    return next(each for each in chain([name], others) if not is_among(folder / each, inputs))


def earlier_results(folder: Path) -> set[Path]:
    return set(folder.glob(f"{_EARLIER}/*"))


def _swap(scratch: Path, folder: Path, overwrite: bool, inputs: Sequence[Path]) -> None:
    new = sorted(scratch.iterdir())
    replaced = {path.name for path in new} | _saved_before(folder)
    old = [path for path in folder.iterdir() if path.name in replaced and not path.is_dir()]
    old = [path for path in old if not is_among(path, inputs)]
    shelf = next(path for n in count(1) if not (path := folder / _EARLIER / str(n)).exists())
    if old:
        shelf.mkdir(parents=True)
    moved = []
    try:
        for source, home in [(path, shelf) for path in old] + [(path, folder) for path in new]:
            moved.append((source, source.rename(home / source.name)))
    except BaseException:  # such as a file held open by a spreadsheet on Windows
        for source, target in reversed(moved):
            target.rename(source)
        raise
    else:
        if old and overwrite:
            shutil.rmtree(shelf)
    finally:
        for unused in (shelf, shelf.parent):
            with suppress(OSError):
                unused.rmdir()


def _saved_before(folder: Path) -> set[str]:
    try:
        return set(json.loads((folder / _MANIFEST).read_text(encoding="utf-8")))
    except (OSError, ValueError, TypeError):
        return set()


def _flush_to_disk(path: Path) -> None:
    with path.open("ab") as file:
        os.fsync(file.fileno())
