"""Handing over a result: printing it, saving it, and ending with the status that it deserves."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

import typer

from fdshell.cli.console import print_json, tell, warn
from fdshell.cli.failures import BAD_INPUT, NO_ANSWER, describe
from fdshell.cli.progress import progress_bar
from fdshell.errors import InputError

_MOST_WARNINGS = 20


def check_out(out: Path | None, figures: str) -> None:
    """Find fault with --out before the analysis, not after it."""
    if out is None:
        if figures != "png":
            raise InputError(f"--figures {figures} is the format of the saved plots. Add --out DIR to save them.")
        return
    from fdshell.results.files import prepare_folder
    from fdshell.results.showing import check_format

    if out.suffix.lower() == ".json":
        raise InputError(f"--out takes a folder, not a file such as {out}. Try --out {out.with_suffix('')}.")
    check_format(figures)
    prepare_folder(out)


def deliver(result: Any, as_json: bool, out: Path | None, overwrite: bool, figures: str) -> None:
    """For anything with `case`, `status`, `warnings`, `text()`, `to_dict()` and `save()`.

    Saving comes first, in case the reader of standard output has gone; the answer is printed even if saving fails.
    """
    saved, note = True, ""
    try:
        if out is not None:
            with progress_bar(f"saving in {out}"):
                saved, note = _save(result, out, overwrite, figures)
    finally:
        if as_json:
            print_json(result.to_dict())
        else:
            print(result.text(), flush=True)
    warnings = result.warnings
    warn(warnings[:_MOST_WARNINGS])
    if warnings[_MOST_WARNINGS:]:
        tell(f"and {len(warnings) - _MOST_WARNINGS} more warnings")
    if note:
        tell(note)
    if result.status != "ok":
        from fdshell.outcomes.cautions import what_to_try

        of_a_sweep = (row["status"] for row in getattr(result, "rows", ()) if row["status"] != "ok")
        advice = what_to_try(result.case, next(of_a_sweep, result.status))
        tell(f"error: no trustworthy answer: {result.status}" + f". {advice}" * bool(advice))
        raise typer.Exit(NO_ANSWER)
    if not saved:
        raise typer.Exit(BAD_INPUT)


def noting_unused(result: Any) -> Any:
    """The result of a single analysis, with a warning for each table that only another command uses."""
    from fdshell.case.parts import unused_tables

    return replace(result, warnings=(*result.warnings, *unused_tables(result.case)))


@contextmanager
def resumable(out: Path | None) -> Iterator[None]:
    """If the block is stopped, tell the user that its finished cases are safe."""
    try:
        yield
    except (KeyboardInterrupt, OSError):
        if out is not None:
            tell(f"The finished cases are saved in {out}. Run the same command again to go on.")
        raise


def _save(result: Any, out: Path, overwrite: bool, figures: str) -> tuple[bool, str]:
    """Whether it worked, and what to tell the user."""
    from fdshell.results.files import earlier_results

    before = earlier_results(out)
    try:
        result.save(out, overwrite=overwrite, figures=figures)
    except (OSError, InputError) as error:
        reason = describe(error) if isinstance(error, OSError) else error
        return False, f"error: could not save to {out}: {reason}. What was there is unchanged."
    moved = "".join(f" The earlier result moved to {shelf}." for shelf in earlier_results(out) - before)
    return True, f"Saved in {out}; open {out / 'report.html'}.{moved}"
