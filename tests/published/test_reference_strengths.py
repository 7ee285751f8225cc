"""Strengths against CalculiX, an independent shell program, and tests on real tubes. See tests/data/ for origins."""

import json
import subprocess
import sys

import pytest

from references.strengths import LIKE_CALCULIX, REFERENCES, TUBES, strength, tube_tables


@pytest.mark.parametrize("name", REFERENCES)
def test_default_settings_match_both_programs(name):
    assert strength(name) == pytest.approx(float(REFERENCES[name]["calculix"]), rel=0.025)
    assert strength(name) == pytest.approx(float(REFERENCES[name]["trial_shell"]), rel=0.015)


def test_the_same_model_as_in_calculix_is_within_half_a_per_cent_on_average():
    """The deck of interaction-100 has a dent as well, so it is not the same model."""
    names = [name for name in REFERENCES if name != "interaction-100"]
    errors = [abs(strength(name, **LIKE_CALCULIX) / float(REFERENCES[name]["calculix"]) - 1) for name in names]
    assert sum(errors) / len(errors) < 0.005


@pytest.mark.parametrize("name", ["compression-50", "deep-waves-100", "interaction-100"])
def test_strength_does_not_depend_on_the_step(name):
    """A long step through the soft state of interaction-100 can land on a branch that is 5 % stronger."""
    found = [strength(name, symmetry="quarter", stop_at=1, step=step) for step in (0.5, 1, 3)]
    assert max(found) / min(found) < 1.01
    ideal = strength(name, symmetry="quarter", stop_at=1, flaw=0)  # as the other program's was
    assert ideal == pytest.approx(float(REFERENCES[name]["trial_shell"]), rel=0.015)
    assert found[2] < 1.005 * ideal


@pytest.mark.parametrize("name", ["compression-50", "combined-50", "pinned-200"])
def test_automatic_symmetry_is_no_stronger_than_the_whole_cylinder(name):
    # Hidden modes are followed once they come 0.25 % below the limit.
    assert strength(name) <= 1.003 * strength(name, symmetry="none", stop_at=1)


@pytest.mark.parametrize("specimen", TUBES)
def test_real_tubes_from_the_command(specimen, tmp_path):
    tables = tube_tables(specimen)
    lines = [f"{table}.{key} = {json.dumps(value)}" for table, keys in tables.items() for key, value in keys.items()]
    (tmp_path / "tube.toml").write_text("\n".join(lines), encoding="utf-8")
    command = [sys.executable, "-m", "fdshell", "run", str(tmp_path / "tube.toml"), "--json"]
    answer = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)
    assert answer["n_over_np"] == pytest.approx(float(TUBES[specimen]["tested_n_over_np"]), rel=0.10)
