"""Running the programs that a build needs."""

import hashlib
import shutil
import subprocess
import sys
from pathlib import Path

from installer.bootstrap import ROOT, SetupError


def call(*command: object, folder: Path | None = None) -> None:
    words = list(map(str, command))
    if subprocess.call(words, cwd=folder):
        raise SetupError(f"The build stopped, for the reason above, at: {' '.join(words)}")


def require(program: str, package: str) -> None:
    if not shutil.which(program):
        raise SetupError(f"The build needs {program}. On Debian or Ubuntu: sudo apt-get install {package}")


def install_into(folder: Path, *arguments: object) -> None:
    pip = [sys.executable, "-I", "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    call(*pip, "--no-deps", "--no-compile", "--root-user-action=ignore", "--target", folder, *arguments)
    shutil.rmtree(folder / "bin", ignore_errors=True)  # scripts that name this computer's Python


def install_product(folder: Path) -> None:
    """By way of the wheel, so that pyproject.toml alone says which files make up Sympatry."""
    install_into(folder, "--no-index", "--no-build-isolation", ROOT)
    shutil.copyfile(ROOT / "main.py", folder / "main.py")
    for record in folder.glob("sympatry-*.dist-info"):
        shutil.rmtree(record)  # it holds the path of this checkout


def sha256(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
