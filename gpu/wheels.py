"""Gathers the small packages that an offline GPU machine lacks: python -m gpu.wheels [its Python, such as 3.12]"""

import re
import shutil
import subprocess
import sys
import tomllib
import zipfile
from pathlib import Path

ROOT = Path(__file__).parents[1]
FOLDER = ROOT / ".whl"
# The machine must have these, and CuPy. They are large, and are built for each other.
PRESENT = {"matplotlib", "numba", "numpy", "pandas", "rich", "scipy", "typer"}
_NEED_ONLY_THOSE = {"meshio", "pyamg"}
_PLATFORMS = "manylinux_2_28_x86_64", "manylinux_2_27_x86_64", "manylinux_2_17_x86_64", "manylinux2014_x86_64"


def gather(python: str = "3.12") -> None:
    shutil.rmtree(FOLDER, ignore_errors=True)
    listed = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
    needs = {re.split(r"[^\w-]", need)[0]: need for need in listed}
    pip = [sys.executable, "-m", "pip", "download", "--quiet", "--dest", str(FOLDER), "--only-binary=:all:"]
    pip += [f"--python-version={python}", *(f"--platform={platform}" for platform in _PLATFORMS)]
    subprocess.run([*pip, *(needs[name] for name in needs.keys() - PRESENT - _NEED_ONLY_THOSE)], check=True)
    subprocess.run([*pip, "--no-deps", *(needs[name] for name in needs.keys() & _NEED_ONLY_THOSE)], check=True)
    sizes = [wheel.stat().st_size for wheel in FOLDER.glob("*.whl")]
    print(f"{len(sizes)} wheels for Python {python} are in {FOLDER.name}: {sum(sizes) / 2**20:.1f} MiB.")


def unpacked() -> list[Path]:
    """The folder to put on Python's path, if there are wheels. It is made again only when they change."""
    wheels = sorted(FOLDER.glob("*.whl"))
    folder, names = ROOT / "build" / "wheels", "\n".join(wheel.name for wheel in wheels)
    if wheels and not ((record := folder / "wheels.txt").exists() and record.read_text() == names):
        shutil.rmtree(folder, ignore_errors=True)
        for wheel in wheels:
            with zipfile.ZipFile(wheel) as archive:
                archive.extractall(folder)
        record.write_text(names)
    return [folder] if wheels else []


if __name__ == "__main__":
    gather(*sys.argv[1:])
