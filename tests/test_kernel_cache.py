import os
import shutil
import subprocess
import sys
import time

import pytest

from fdshell.cpu import kernel_cache
from fdshell.cpu.kernel_cache import claim_folder

SCRIPT = """
from fdshell.cpu.compiled import kernel

@kernel
def double(x):
    return 2 * x

print(double(21), "loaded" if double.stats.cache_hits else "compiled")
"""


@pytest.fixture
def run(tmp_path):
    (tmp_path / "script.py").write_text(SCRIPT)

    def with_settings(**settings):
        environment = os.environ | {key: str(value) for key, value in settings.items()}
        done = subprocess.run([sys.executable, tmp_path / "script.py"], env=environment, capture_output=True, text=True)
        return done.stdout.strip() or done.stderr

    return with_settings


def test_a_damaged_cache_is_compiled_again_and_mended(tmp_path, run):
    cache = tmp_path / "cache"
    assert run(NUMBA_CACHE_DIR=cache) == "42 compiled"
    for file in cache.rglob("*.nb?"):
        file.write_bytes(file.read_bytes()[:40])
    assert run(NUMBA_CACHE_DIR=cache) == "42 compiled"
    assert run(NUMBA_CACHE_DIR=cache) == "42 loaded"


def test_nowhere_to_write(tmp_path, run):
    """A file where a folder should be stops even the superuser."""
    blocked = tmp_path / "__pycache__"
    blocked.touch()
    assert run(NUMBA_CACHE_DIR=blocked, HOME=blocked, XDG_CACHE_HOME=blocked) == "42 compiled"


def test_only_our_own_long_unused_folders_go(tmp_path):
    for days in range(1, 11):
        folder = claim_folder(tmp_path / "apart", f"{days:016x}").rename(tmp_path / f"kernels-{days:016x}")
        os.utime(folder, (time.time() - 86400 * days,) * 2)
    os.utime(tmp_path / "apart", (0, 0))
    claim_folder(tmp_path, f"{10:016x}")
    claim_folder(tmp_path, f"{99:016x}")
    kept = {folder.name for folder in tmp_path.iterdir()}
    assert kept == {"apart", *(f"kernels-{number:016x}" for number in (1, 2, 3, 4, 10, 99))}


def test_physics_in_any_file_names_the_folder(tmp_path, monkeypatch):
    (tmp_path / "shell" / "deep").mkdir(parents=True)
    monkeypatch.setattr(kernel_cache, "__file__", str(tmp_path / "cpu" / "kernel_cache.py"))
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))

    def after(file, text):
        (tmp_path / file).write_text(text)
        return kernel_cache.cache_folder.__wrapped__()

    first = after("shell/deep/law.py", "@pointwise 1")
    assert after("shell/plain.py", "2") == first != after("shell/deep/law.py", "@pointwise 2")


def test_each_signature_has_a_file_of_its_own_whoever_writes_first(tmp_path):
    """Two folders stand for two processes that each saw an empty cache. Their files are then put together."""
    script = tmp_path / "script.py"
    script.write_text(SCRIPT.replace("double(21)", "double(eval(sys.argv[1]))").replace("from", "import sys\nfrom"))

    def run(folder, argument):
        environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / folder)}
        return subprocess.run(
            [sys.executable, script, argument], env=environment, capture_output=True, text=True
        ).stdout

    assert [run("first", "21"), run("second", "1.25")] == ["42 compiled\n", "2.5 compiled\n"]
    shutil.copytree(tmp_path / "second", tmp_path / "first", dirs_exist_ok=True)
    assert [run("first", "21"), run("first", "1.25")] == ["42 loaded\n", "2.5 loaded\n"]


def test_a_numba_without_the_private_class_compiles_every_time(tmp_path, run):
    renamed = "import numba.core.caching\ndel numba.core.caching.CompileResultCacheImpl\n"
    (tmp_path / "script.py").write_text(renamed + SCRIPT)
    assert run(NUMBA_CACHE_DIR=tmp_path / "cache") == "42 compiled"
