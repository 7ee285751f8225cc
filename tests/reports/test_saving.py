"""A save is all or nothing, and keeps what was there."""

import errno
import os
import random
from pathlib import Path

import pytest

from fdshell import InputError
from fdshell.results.files import replacing, write_atomically


def save(folder, files, overwrite=False):
    with replacing(folder, overwrite) as scratch:
        for name, text in files.items():
            (scratch / name).write_text(text)


def content(folder):
    files = (path for path in folder.rglob("*") if path.is_file() and path.name != ".fdshell-files.json")
    return {path.relative_to(folder).as_posix(): path.read_text() for path in files}


def test_the_earlier_result_moves_aside_whole_and_other_files_stay(tmp_path):
    (tmp_path / "notes.txt").write_text("mine")
    save(tmp_path, {"result.json": "1", "shape.vtu": "1"})
    save(tmp_path, {"result.json": "2"})
    assert content(tmp_path) == {
        "notes.txt": "mine",
        "result.json": "2",
        "earlier/1/result.json": "1",
        "earlier/1/shape.vtu": "1",
    }


def test_overwrite_discards_only_the_last_result(tmp_path):
    for text, overwrite in (("1", False), ("2", False), ("3", True)):
        save(tmp_path, {"result.json": text}, overwrite)
    assert content(tmp_path) == {"result.json": "3", "earlier/1/result.json": "1"}


def test_no_sequence_of_saves_loses_anything(tmp_path):
    rng, written = random.Random(1), set()
    for number in range(25):
        files = {name: f"{name} {number}" for name in rng.sample("abcde", rng.randint(1, 4))}
        save(tmp_path, files)
        written |= set(files.values())
        assert {name: text for name, text in content(tmp_path).items() if "/" not in name} == files
    assert set(content(tmp_path).values()) == written


@pytest.mark.parametrize("overwrite", [False, True])
@pytest.mark.parametrize("failing_move", range(6))
def test_a_save_that_fails_at_any_move_leaves_the_old_result(tmp_path, monkeypatch, overwrite, failing_move):
    save(tmp_path, {"a": "old", "b": "old"})
    rename, moves = Path.rename, iter(range(100))

    def failing(source, target):
        if next(moves) == failing_move:
            raise PermissionError(errno.EACCES, "open in another program")
        return rename(source, target)

    monkeypatch.setattr(Path, "rename", failing)
    with pytest.raises(PermissionError):
        save(tmp_path, {"a": "new", "b": "new"}, overwrite)
    assert content(tmp_path) == {"a": "old", "b": "old"}


def test_a_full_disk_leaves_the_old_files(tmp_path, monkeypatch):
    save(tmp_path, {"a": "old"})

    def full(descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(OSError, match="No space"):
        save(tmp_path, {"a": "new"}, overwrite=True)
    with pytest.raises(OSError, match="No space"):
        write_atomically(tmp_path / "a", "new")
    assert content(tmp_path) == {"a": "old"}


def test_a_file_is_no_folder(tmp_path):
    (tmp_path / "file").write_text("mine")
    for folder in (tmp_path / "file", tmp_path / "file" / "below"):
        with pytest.raises(InputError, match="folder"):
            save(folder, {"a": "new"})
    assert content(tmp_path) == {"file": "mine"}


def test_the_scratch_folder_has_the_rights_of_any_other(tmp_path):
    """On Windows its files inherit them, and colleagues must be able to open a result."""
    (tmp_path / "ordinary").mkdir()
    with replacing(tmp_path) as scratch:
        assert scratch.stat().st_mode == (tmp_path / "ordinary").stat().st_mode


def test_a_folder_that_refuses_files_is_tried_once(tmp_path, monkeypatch):
    tries = []

    def refuse(path, *_, **options):
        tries.append(path)
        raise PermissionError(errno.EACCES, "Access is denied")

    monkeypatch.setattr(Path, "open", refuse)
    with pytest.raises(InputError, match="Access is denied. Choose another folder"):
        save(tmp_path, {"a": "new"})
    assert len(tries) == 1
