"""Saving a result with its report."""

import os
from pathlib import Path
from typing import Any

from fdshell.results import storage
from fdshell.results.files import replacing
from fdshell.results.showing import check_format, reports


def save(result: Any, path: str | os.PathLike[str], overwrite: bool, figures: str, page: str) -> None:
    """To one .json file, or to a folder with result.json and the report of this `page`, all or nothing."""

    def to_folder(result: Any, folder: Path, overwrite: bool) -> None:
        with replacing(folder, overwrite, storage.inputs_of(result)) as scratch:
            (scratch / storage.RESULT_FILE).write_text(storage.to_json(result), encoding="utf-8")
            write_report(result, scratch, figures, page)

    storage.save(result, path, overwrite, to_folder)


def write_report(result: Any, folder: Path, figures: str, page: str) -> None:
    check_format(figures)
    with reports("plots.canvas").saving_as(figures):
        reports(f"pages.{page}").write(result, folder)
