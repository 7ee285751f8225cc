"""Finished cases on disk, so that an interrupted run of many cases goes on where it stopped."""

import hashlib
from dataclasses import replace
from pathlib import Path

from fdshell.batch.fingerprint import solver_fingerprint
from fdshell.case import Case
from fdshell.errors import InputError
from fdshell.results.files import prepare_folder, write_atomically
from fdshell.results.result import Result
from fdshell.results.storage import load_result, to_json

_SUBFOLDER = "cases"
_LIFT_A_LIMIT = {"tolerance", "stop_at"}  # on the time, by being written at all, even with their default values


class Store:
    """One file for each case, named after all that decides its result. With no folder, nothing is kept.

    Another solver's files have other names and stay, so that the tables which name them still open whole.
    """

    def __init__(self, folder: Path | None) -> None:
        self.folder = folder
        if folder is not None:
            prepare_folder(folder)
            prepare_folder(folder / _SUBFOLDER)

    def file_of(self, case: Case) -> str | None:
        """Relative to the folder."""
        if self.folder is None:
            return None
        asked = sorted(case.analysis.model_fields_set & _LIFT_A_LIMIT)
        name = hashlib.sha256(f"{solver_fingerprint()} {case.fingerprint()} {asked}".encode()).hexdigest()[:32]
        return f"{_SUBFOLDER}/{name}.json"

    def find(self, case: Case) -> Result | None:
        if self.folder is None:
            return None
        try:
            result = load_result(self.folder / str(self.file_of(case)))
        except InputError:  # absent or damaged: compute it
            return None
        if isinstance(result, Result) and result.case.fingerprint() == case.fingerprint():
            return replace(result, case=case)  # the title may have changed
        return None

    def keep(self, result: Result) -> None:
        if self.folder is not None:
            write_atomically(self.folder / str(self.file_of(result.case)), to_json(result))
