"""Runs every command of a read-only installation with good and bad input, on a console that knows only ASCII."""

import json
import os
import re
import subprocess
import sys
from pathlib import Path
from urllib.request import ProxyHandler, build_opener

import fdshell
from fdshell.cli import COMMANDS

# Arguments that work, arguments that do not, and a word that the refusal must hold.
TRIALS = {
    "new": ("pier.toml", "pier.toml", "--overwrite"),
    "run": ("pier.toml --set title=橋脚 --out results", "pier.toml --set thicknes=8", "thickness"),
    "import": ("stations.csv --out mast.toml", "stations.csv --out mast.toml", "--overwrite"),
    "verify": ("pier.toml --set load.force=4000kN --workers 1 --out verdict", "pier.toml", "[[design_load]]"),
    "size": ("pier.toml --set load.force=4000kN --step 2 --workers 1 --out sized", "pier.toml", "[[design_load]]"),
    "interaction": ("pier.toml --points 3 --workers 1 --out diagram", "pier.toml --points 1", "points"),
    "sweep": ("pier.toml --set sweep.thickness=[10,12] --workers 2 --out sweep", "pier.toml --out sweep", "[sweep]"),
    "curve": ("pier.toml --set imperfection= --set weld= --set t=2 --set L=200 --out curve", "missing.toml", "missing"),
    "buckle": ("pier.toml --set imperfection= --out modes", "pier.toml --prebuckling plastic", "nonlinear"),
    "check": ("pier.toml", "missing.toml", "missing.toml"),
    "gmnia": ("pier.toml --set imperfection= --set weld= --out gmnia", "pier.toml --quality D", "quality"),
    "scatter": ("pier.toml --samples 3 --yield-cov 0.05 --workers 1 --out scatter", "pier.toml", "random"),
    "reliability": ("iwata1993 --out evidence", "iwata", "iwata1993"),
    "export": ("pier.toml --to calculix --out pier.inp", "pier.toml --to ansys --out pier.cdb", "abaqus"),
    "gellin": ("wavy.toml", "pier.toml", "[weld]"),
    "doctor": ("", "pier.toml", "pier.toml"),
}
WAVY = """
cylinder = { radius = 500, thickness = 2.5, length = 1500 }
material = { model = "ramberg_osgood", secant_stress = 200, exponent = 10 }
imperfection = { amplitude = "0.35 thickness" }
"""


def fdshell_says(arguments: str, status: int) -> subprocess.CompletedProcess:
    command = [Path(sys.executable).with_name("fdshell"), *arguments.split()]
    done = subprocess.run(command, capture_output=True, text=True, env=os.environ | {"PYTHONIOENCODING": "ascii"})
    print(f"fdshell {arguments!a}: status {done.returncode}", flush=True)
    assert done.returncode == status and "Traceback" not in done.stderr, done.stdout + done.stderr
    return done


def try_the_page() -> None:
    assert "missing.toml" in fdshell_says("serve missing.toml", 2).stderr
    command = [Path(sys.executable).with_name("fdshell"), "serve", "--port", "0", "--no-browser"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            address = re.search(r"http\S+", server.stdout.readline())[0]
            assert "Bridge pier" in build_opener(ProxyHandler({})).open(address, timeout=60).read().decode()
        finally:
            server.terminate()
    print("fdshell serve: the page loads", flush=True)


def main() -> None:
    installed = Path(fdshell.__file__).parent
    assert installed.is_relative_to(Path(sys.prefix).resolve()), f"{installed} is not the installed copy"
    assert not os.access(installed, os.W_OK), f"{installed} is not read-only"
    assert {*TRIALS, "serve"} == set(COMMANDS)

    Path("wavy.toml").write_text(WAVY)
    Path("stations.csv").write_text("z (m),D (m),t (mm)\n0,4,30\n20,3,20\n")
    for command, (good, bad, word) in TRIALS.items():
        assert fdshell_says(f"{command} {good}", 0).stderr.count("error:") == 0
        refusal = fdshell_says(f"{command} {bad}", 2).stderr
        assert word in refusal, refusal

    try_the_page()
    fdshell_says("new silo.toml --example silo", 0)
    assert len(fdshell.load("silo.toml").strakes) == 3

    again = fdshell_says("run pier.toml --json", 0)
    assert "Compiling" not in again.stderr, "the kernels were not kept"
    saved = fdshell.load_result("results")
    assert abs(json.loads(again.stdout)["n_over_np"] - saved.n_over_np) < 1e-6 and 0.9 < saved.n_over_np < 1
    assert "橋脚" in Path("results/report.html").read_text(encoding="utf-8")


if __name__ == "__main__":
    main()
