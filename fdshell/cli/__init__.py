"""The `fdshell` command.

A command is the function NAME in the module fdshell.cli.NAME; its docstring is its help. The overview imports every
such module, so each imports what it computes with inside the function.
"""

import atexit
import gc
import os
import sys
from collections.abc import Iterable
from importlib import import_module
from keyword import iskeyword
from typing import Annotated

import typer

from fdshell.cli.console import tolerate_any_encoding
from fdshell.cli.failures import with_exit_status
from fdshell.version import __version__

COMMANDS = (
    "new",
    "import",
    "serve",
    "run",
    "verify",
    "size",
    "interaction",
    "sweep",
    "curve",
    "buckle",
    "check",
    "gmnia",
    "scatter",
    "reliability",
    "export",
    "gellin",
    "doctor",
)


def build_app(commands: Iterable[str] = COMMANDS) -> typer.Typer:
    app = typer.Typer(
        add_completion=False,
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,  # help texts name TOML tables, such as [sweep], which markup would swallow
        context_settings={"help_option_names": ["--help", "-h"]},
    )
    app.callback()(_program)
    for name in commands:
        own = name + "_" * iskeyword(name)
        app.command(name)(with_exit_status(getattr(import_module(f"fdshell.cli.{own}"), own)))
    return app


def main() -> None:
    # Loading Numba makes a great many objects that live to the end. Searching them for garbage, as they are made and
    # again at exit, would take longer than a typical analysis.
    gc.set_threshold(250_000)
    atexit.register(gc.freeze)
    tolerate_any_encoding()
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "1")  # or it looks through every installed package
    asked = [name for name in sys.argv[1:2] if name in COMMANDS]
    build_app(asked or COMMANDS)(prog_name="fdshell")


def _show_version(asked: bool) -> None:
    if asked:
        print(f"fdshell {__version__}")
        raise typer.Exit


def _program(
    version: Annotated[
        bool, typer.Option("--version", help="Show the version and exit.", callback=_show_version, is_eager=True)
    ] = False,
) -> None:
    """How much a welded steel cylinder carries. Start with `fdshell new pier.toml`, then `fdshell run pier.toml`.

    Exit status: 0 a trustworthy answer, 2 bad input, 3 no trustworthy answer. `verify` gives 1 unless the wall passes.
    """
