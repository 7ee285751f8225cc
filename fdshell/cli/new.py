"""`fdshell new`."""

from pathlib import Path
from typing import Annotated

import typer

from fdshell.cli.console import as_typed
from fdshell.cli.options import Overwrite
from fdshell.errors import InputError

_EXAMPLES = "One of pier, study, pushover, cyclic, ribbed-pier, tower, tower-door, silo."


def new(
    file: Annotated[Path, typer.Argument(metavar="[FILE]", help="Where to write it.")] = Path("case.toml"),
    name: Annotated[str | None, typer.Option("--example", metavar="NAME", help=_EXAMPLES)] = None,
    overwrite: Overwrite = False,
) -> None:
    """Write a commented case file to start from."""
    from fdshell.case.template import TEMPLATE, example

    text = TEMPLATE if name is None else example(name)
    if file.exists() and not overwrite:
        raise InputError(f"{file} exists already. Choose another name, or add --overwrite to replace it.")
    file.parent.mkdir(parents=True, exist_ok=True)
    file.write_text(text, encoding="utf-8")
    command = "sweep" if "\n[sweep]" in text else "run"
    print(f"Wrote {file}. Edit it, then run: fdshell {command} {as_typed(file)}")
