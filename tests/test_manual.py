"""Runs the examples of each page in order, in an empty folder, as a user without a clone would.

`pytest tests/test_manual.py -k the_examples_run --rewrite-manual` writes the present numbers into the `output` blocks.
"""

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
RELEASED = {
    f"{file.parent.name}-{page.split()[0]}": page
    for file in sorted((ROOT / "tests" / "data" / "released").glob("*/examples.md"))
    for page in file.read_text(encoding="utf-8").split("\n## ")[1:]
}

BLOCK = re.compile(r"^```(\w*)\n(.*?)^```$", re.DOTALL | re.MULTILINE)
NUMBER = re.compile(r"(?<![\w.])(-?\d+(?:\.\d+)?(?:e[-+]?\d+)?)")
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
        assert done.exit_code == line.endswith("# fails"), f"{line}\n{done.output}"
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


def nearest(line, printed):
    """Of the printed texts with the same words, that with the nearest numbers. And each pair of numbers that differ."""
    parts = NUMBER.split(line)
    words = [r" +".join(map(re.escape, re.split(r" +", part))) for part in parts[::2]]
    matches = list(re.finditer(NUMBER.pattern.join(words), printed))
    assert matches, f"{line}\nis not in\n{printed}"

    def pairs(match):
        return zip(parts[1::2], match.groups(), parts[2::2], strict=True)

    best = min(matches, key=lambda match: sum(distance(shown, found) for shown, found, _ in pairs(match)))
    return best[0], [(shown, found) for shown, found, after in pairs(best) if not agree(shown, found, after)]


def distance(shown, found):
    return abs(float(shown) - float(found)) / (abs(float(shown)) + abs(float(found)) or 1)


def agree(shown, found, after):
    """To 1 % and the last digit shown, which another processor may change. A count is exact, and a time is free."""
    if re.match(r" s\b", after):
        return True
    if "." not in shown and abs(float(shown)) < 100 and not after.startswith((" %", " mm", " kN", " degrees")):
        return shown == found
    last_digit = 10.0 ** -len(shown.partition(".")[2].partition("e")[0]) * ("e" not in shown)
    # An error or a residual is the difference of two strengths, each of which may move a little.
    allowed = 0.15 if after.startswith(" %") else 0.0
    return abs(float(shown) - float(found)) <= max(0.01 * abs(float(shown)), 1.01 * last_digit, allowed)


def assert_shown(expected, printed):
    for line in filter(str.strip, expected.splitlines()):
        found, differences = nearest(line, printed)
        assert not differences, f"the manual shows\n{line}\nbut fdshell prints\n{found}\nTry --rewrite-manual."


def assert_still_true(expected, printed):
    """A release's words still come, and its loads to 2 %. Its other figures belong to its own solver."""
    for line in expected.splitlines():
        found, _ = nearest(line, printed)
        loads = ([float(load) for load in re.findall(r"([\d.]+) kN", text)] for text in (found, line))
        assert next(loads) == pytest.approx(next(loads), rel=0.02), line


def rewriting(page):
    def rewrite(expected, printed):
        lines = "".join(f"{nearest(line, printed)[0] if line.strip() else ''}\n" for line in expected.splitlines())
        text = page.read_text(encoding="utf-8")
        page.write_text(text.replace(f"```output\n{expected}```", f"```output\n{lines}```", 1), encoding="utf-8")

    return rewrite


@pytest.mark.parametrize(
    ("line", "is_right"),
    [
        ("Force 7105 kN (N/Np = 0.962)", True),
        ("Force 7105 kN (N/Np = 0.93)", False),
        ("Error 0.70 %", True),
        ("Error 0.25 %", False),
        ("Lobes 12", True),
        ("Lobes 13", False),
        ("Time 9.00 s", True),
        ("2  50  0.700", True),
        ("2  50  0.900", False),
        ("Sway -3.0 mm", False),
    ],
)
def test_every_kind_of_number_is_compared(line, is_right):
    printed = "Force  7120 kN (N/Np = 0.964)\nError 0.62 %\nLobes 12\nTime 0.20 s\n1 25 0.900\n2 50 0.701\nSway 3.0 mm"
    assert (not nearest(line, printed)[1]) == is_right


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    plt.switch_backend("agg")
    yield tmp_path
    plt.close("all")


@pytest.mark.parametrize("page", [page for page in PAGES if b"```" in page.read_bytes()], ids=lambda page: page.name)
@pytest.mark.slow
def test_the_examples_run(page, folder, capsys, request):
    if page.name == "README.md":  # it starts in a clone
        shutil.copytree(ROOT / "examples", folder / "examples")
    compare = rewriting(page) if request.config.getoption("--rewrite-manual") else assert_shown
    run_examples(page.read_text(encoding="utf-8"), capsys, compare)


@pytest.mark.parametrize("page", RELEASED.values(), ids=RELEASED)
@pytest.mark.slow
def test_the_released_examples_still_run(page, folder, capsys):
    assert blocks(page)
    run_examples(page, capsys, assert_still_true)


def run_examples(page, capsys, compare):
    names = {"__name__": "__main__"}
    for language, text, before in blocks(page):
        if EXCUSE.search(before):
            continue
        if language == "output":
            compare(text, capsys.readouterr().out)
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
    assert len(PAGES) <= 18
