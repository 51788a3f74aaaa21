"""Checks of what pyproject.toml promises. Each asks the package index, through uv.

wheels   An install needs no compiler on any usual platform.
lowest   The quick tests pass on exactly the lower bounds.
newest   They pass on what a plain install of the wheel gets, which is newer than copulae lets
         developers have. The installed program then works through the example, outside the clone.
"""

import os
import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
NEEDS = PROJECT["dependencies"]
UV = [sys.executable, "-m", "uv", "--quiet"]
WHEELS_ONLY = ["--only-binary", ":all:"]
PYTHONS = ("3.11", "3.13")
# Each platform, and whether a plain install there must bring what --copula vine needs.
PLATFORMS = {
    "x86_64-manylinux_2_28": True,
    "aarch64-manylinux_2_28": False,
    "x86_64-apple-darwin": True,
    "aarch64-apple-darwin": True,
    "x86_64-pc-windows-msvc": True,
}
TEST_TOOLS = [t for t in PROJECT["optional-dependencies"]["dev"] if PROJECT["name"] not in t]
# Between them, these call every dependency.
QUICK = [
    "tests/compatibility/test_interface.py",
    "tests/compatibility/test_outputs.py",
    "tests/compatibility/test_stored_files.py",
    "tests/data/test_door.py",
    "tests/data/test_formats.py",
    "tests/data/test_nested_formats.py",
    "tests/data/test_books.py",
    "tests/portfolio/test_optimising.py",
    "tests/marginals/test_arch.py",
    "tests/numerics/test_workers.py",
    "tests/report/test_documents.py",
]


def wheels():
    for platform, has_vine in PLATFORMS.items():
        for python in PYTHONS:
            target = ["--python-platform", platform, "--python-version", python]
            command = [*UV, "pip", "compile", "pyproject.toml", *WHEELS_ONLY, *target]
            with tempfile.TemporaryDirectory() as folder:
                pins = Path(folder, "pins.txt")
                subprocess.run([*command, "-o", pins], cwd=ROOT, check=True)
                if has_vine and "\npyvinecopulib==" not in pins.read_text("utf-8"):
                    sys.exit(f"--copula vine would not work on {platform}.")
        print(f"{platform}: wheels alone, for Python {' and '.join(PYTHONS)}")


def quick_tests(requirements, folder):
    """In a new environment in that folder. Gives the folder of its programs."""
    programs = Path(folder, "Scripts" if os.name == "nt" else "bin")
    subprocess.run([*UV, "venv", "--python", sys.executable, folder], check=True)
    install = [*UV, "pip", "install", "--python", folder, *WHEELS_ONLY]
    subprocess.run([*install, *requirements, *TEST_TOOLS], check=True)
    options = ["-q", "--disable-warnings", "-p", "no:cacheprovider", f"--basetemp={folder}/tmp"]
    command = [programs / "python", "-m", "pytest", *options, "-m", "not hypothesis", *QUICK]
    own = {"PYTHONPATH": str(ROOT), "OMP_NUM_THREADS": "1"}
    subprocess.run(command, cwd=ROOT, env=os.environ | own, check=True)
    return programs


def lowest():
    """Pinned, since a resolver asked for the lowest would pass over a bound that cannot be met."""
    if unbounded := [need for need in NEEDS if ">=" not in need.partition(";")[0]]:
        sys.exit(f"Give a lower bound for {', '.join(unbounded)}.")
    with tempfile.TemporaryDirectory() as folder:
        # Another Numba would discard the code that the other checks have compiled.
        os.environ["NUMBA_CACHE_DIR"] = folder
        quick_tests([need.replace(">=", "==", 1) for need in NEEDS], folder)


def newest():
    with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryDirectory() as desk:
        subprocess.run([*UV, "build", "--wheel", "--out-dir", desk, ROOT], check=True)
        program = quick_tests(Path(desk).glob("*.whl"), folder) / "portfolio-risk"
        for words in ("example .", "forecast --config desk.toml --paths 8192"):
            subprocess.run([program, *words.split()], cwd=desk, check=True)


if __name__ == "__main__":
    checks = {(check.__name__,): check for check in (wheels, lowest, newest)}
    checks.get(tuple(sys.argv[1:]), lambda: sys.exit(__doc__))()
