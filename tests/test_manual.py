"""Runs the examples of each page in order, in an empty folder, as a user without a clone would."""

import os
import re
import shlex
import shutil
import subprocess
import tomllib
from pathlib import Path

import matplotlib.pyplot as plt
import pytest
from typer.testing import CliRunner

import fdshell
from fdshell.cli import build_app

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
_, *RELEASED = (ROOT / "tests" / "data" / "released_examples.md").read_text(encoding="utf-8").split("\n## ")

BLOCK = re.compile(r"^```(\w*)\n(.*?)^```$", re.DOTALL | re.MULTILINE)
EXCUSE = re.compile(r"Not\srun\sin\sCI:\s\w")
# What .ci/run and .ci/check-wheel do themselves.
INSTALLING = ("git clone ", "cd ", "pip install ", "python -m venv ", "python3 -m venv ", "source ")
# Completes a TOML block that shows only some tables.
TUBE = {"cylinder": {"radius": 500, "thickness": 10, "length": 250}, "material": {"yield_stress": 235}}


def blocks(text):
    """The language and text of each block, with the paragraph before it."""
    return [(*block.groups(), text[: block.start()].rstrip().rpartition("\n\n")[2]) for block in BLOCK.finditer(text)]


def run_line(line):
    program, *words = shlex.split(line, comments=True)
    if Path(program).name == "fdshell":
        if words[0] == "serve":  # It runs until it is stopped, so only its arguments are read. See tests/web.
            words.append("--help")
        done = CliRunner().invoke(build_app(), words, catch_exceptions=False)
        assert done.exit_code == 0, f"{line}\n{done.output}"
        print(done.stdout)
        return
    assert program in ("make", "ccx"), f"{line}: say before its block why it is not run"
    if not shutil.which(program):
        pytest.skip(f"{program} is not installed")
    if program == "ccx":
        subprocess.run([program, *words], check=True, capture_output=True)
        return
    # A target would install everything again, so only its fdshell commands are run.
    plain = {name: value for name, value in os.environ.items() if not name.startswith(("MAKE", "ARGS"))}
    for command in subprocess.check_output(["make", "-n", *words], cwd=ROOT, env=plain, text=True).splitlines():
        if re.match(r"\S*fdshell ", command):
            run_line(command)


def assert_shown(expected, printed):
    """The words are the same, and a strength is right to 1 %. Other figures change with the grid."""
    for line in expected.splitlines():
        parts = re.split(r"(\d+\.?\d*)", line)
        found = re.search(r"(\d+\.?\d*)".join(map(re.escape, parts[::2])), printed)
        assert found, f"{line}\nis not in\n{printed}"
        if " kN" in line:
            assert list(map(float, found.groups())) == pytest.approx(list(map(float, parts[1::2])), rel=0.01)


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    plt.switch_backend("agg")
    yield tmp_path
    plt.close("all")


@pytest.mark.parametrize("page", [page for page in PAGES if b"```" in page.read_bytes()], ids=lambda page: page.name)
@pytest.mark.slow
def test_the_examples_run(page, folder, capsys):
    if page.name == "README.md":  # it starts in a clone
        shutil.copytree(ROOT / "examples", folder / "examples")
    run_examples(page.read_text(encoding="utf-8"), capsys)


@pytest.mark.parametrize("page", RELEASED, ids=lambda page: page.split()[0])
@pytest.mark.slow
def test_the_released_examples_still_run(page, folder, capsys):
    assert blocks(page)
    run_examples(page, capsys)


def run_examples(page, capsys):
    names = {"__name__": "__main__"}
    for language, text, before in blocks(page):
        if EXCUSE.search(before):
            continue
        if language == "output":
            assert_shown(text, capsys.readouterr().out)
        elif file := re.search(rf"this\sas\s`(\w+\.{language})`", before):
            Path(file[1]).write_text(text, encoding="utf-8")
        elif language == "toml":
            assert fdshell.run(fdshell.Case(**TUBE | tomllib.loads(text))).status == "ok"
        elif language == "python":
            exec(compile(text, "an example", "exec"), names)
        elif language == "sh":
            for line in text.replace("\\\n", "").splitlines():
                if line and not line.startswith(("#", *INSTALLING)):
                    run_line(line)
        else:
            assert language == "text", f"cannot run this block: {text}"
            assert not re.search(r"(?m)^(fdshell|import|python|make) ", text), f"this is an example: {text}"


@each_page
def test_the_links_lead_somewhere(page):
    broken = []
    for file, heading in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        target = page.parent / file if file else page
        if not target.exists() or (heading and heading not in anchors(target)):
            broken.append(f"{file}#{heading}")
    assert not broken


def anchors(page):
    headings = re.findall(r"(?m)^#+ (.*)", page.read_text(encoding="utf-8"))
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_the_manual_stays_short():
    pages = PAGES[1:]
    assert len(pages) <= 16
    assert sum(len(page.read_text(encoding="utf-8").split()) for page in pages) <= 22_000
