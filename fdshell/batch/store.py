"""Finished cases on disk, so that an interrupted run of many cases goes on where it stopped."""

import hashlib
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

from fdshell.batch.fingerprint import solver_fingerprint
from fdshell.case import Case
from fdshell.errors import InputError
from fdshell.results.files import prepare_folder, write_atomically
from fdshell.results.storage import load_result, to_json

_SUBFOLDER = "cases"
_LIFT_A_LIMIT = {"tolerance", "stop_at"}  # on the time, by being written at all, even with their default values


class Store:
    """One file for each case, named after all that decides its result. With no folder, nothing is kept.

    Another solver's files have other names and stay, so that the tables which name them still open whole.
    """

    def __init__(self, folder: Path | None, variety: Callable[[Case], str] = lambda case: "") -> None:
        """For another analysis than `run`, `variety` names it, and whatever else decides its answer."""
        self.folder, self._variety = folder, variety
        if folder is not None:
            prepare_folder(folder)
            prepare_folder(folder / _SUBFOLDER)

    def file_of(self, case: Case) -> str | None:
        """Relative to the folder."""
        if self.folder is None:
            return None
        asked = sorted(case.analysis.model_fields_set & _LIFT_A_LIMIT)
        identity = f"{solver_fingerprint()} {case.fingerprint()} {asked} {self._variety(case)}"
        return f"{_SUBFOLDER}/{hashlib.sha256(identity.encode()).hexdigest()[:32]}.json"

    def find(self, case: Case) -> Any:
        if self.folder is None:
            return None
        try:
            result = load_result(self.folder / str(self.file_of(case)))
        except InputError:  # absent or damaged: compute it
            return None
        if hasattr(result, "case") and result.case.fingerprint() == case.fingerprint():
            return replace(result, case=case)  # the title may have changed
        return None

    def keep(self, result: Any, case: Case | None = None) -> None:
        if self.folder is not None:
            write_atomically(self.folder / str(self.file_of(case or result.case)), to_json(result))
