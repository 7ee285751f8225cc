"""Imports point one way. Those inside functions count too."""

import ast
from graphlib import TopologicalSorter
from pathlib import Path

PACKAGE = Path(__file__).parents[1] / "fdshell"
BASICS = {"arrays", "compiled", "errors", "kernel_cache", "notices", "structure", "version"}
MECHANICS = {"gpu", "path", "shell", "materials", "linalg"}
# What each package may import, besides the basics.
MAY_IMPORT = {
    "__main__": {"cli"},
    "cli": {"analyses", "output", "case"},
    "analyses": {"output", "rules", "case", *MECHANICS},
    "output": {"rules", "case", "shell"},  # A deck takes the weld's stress pattern from the shell.
    "rules": {"case"},
    "case": set(),
    "gpu": {"shell", "linalg"},
    "path": {"materials"},
    "shell": {"materials", "linalg"},
    "materials": set(),
    "linalg": set(),
    **dict.fromkeys(("__init__", *BASICS), set()),
}
NOT_FOR_MECHANICS = {"jinja2", "matplotlib", "meshio", "openpyxl", "pandas", "pint", "pydantic", "rich", "typer"}


def imports():
    """For each import: the file, its package, and the parts of the name imported."""
    for file in PACKAGE.rglob("*.py"):
        package = file.relative_to(PACKAGE).parts[0].removesuffix(".py")
        for node in ast.walk(ast.parse(file.read_bytes())):
            if isinstance(node, ast.Import | ast.ImportFrom):
                assert not getattr(node, "level", 0), f"{file} has a relative import"
                start = [node.module] if isinstance(node, ast.ImportFrom) else []
                yield from ((file.name, package, ".".join([*start, each.name]).split(".")) for each in node.names)


def test_each_package_imports_only_what_it_may():
    ours = [(file, package, ".".join(name[1:2])) for file, package, name in imports() if name[0] == "fdshell"]
    assert {package for _, package, _ in ours} >= MECHANICS
    assert not {(file, used) for file, package, used in ours if used not in {package, *MAY_IMPORT[package], *BASICS}}


def test_what_is_allowed_has_no_cycle():
    assert set(TopologicalSorter(MAY_IMPORT).static_order()) == set(MAY_IMPORT)


def test_mechanics_knows_nothing_of_files_plots_or_units():
    used = {name[0] for _, package, name in imports() if package in MECHANICS | BASICS}
    assert "numba" in used and not used & NOT_FOR_MECHANICS
