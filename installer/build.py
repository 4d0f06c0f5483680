"""Build an installer. Start this with `python3 installer/bootstrap.py build SYSTEM`, which provides its tools."""

import argparse
import sys
from collections.abc import Sequence
from pathlib import Path
from tempfile import TemporaryDirectory

from installer import linux, macos, windows
from installer.bootstrap import ROOT, SetupError
from installer.tools import sha256


def main(arguments: Sequence[str]) -> None:
    options = _parser().parse_args(arguments)
    try:
        options.output.mkdir(parents=True, exist_ok=True)
        with TemporaryDirectory(prefix="sympatry-") as work:
            made = _build(options, Path(work).resolve(), options.output.resolve())
    except (SetupError, OSError) as error:
        sys.exit(str(error))
    for path in made:
        print(f"{path}\n    {path.stat().st_size / 1e6:.0f} MB, SHA-256 {sha256(path)}")


def _build(options: argparse.Namespace, work: Path, output: Path) -> Sequence[Path]:
    if options.system == "windows":
        return windows.build(work, output, python=options.python, checksum=options.sha256, for_wine=options.for_wine)
    if sys.platform != {"linux": "linux", "macos": "darwin"}[options.system]:
        raise SetupError(f"The {options.system} bundle holds this computer's own Python, so build it on that system.")
    return [(linux if options.system == "linux" else macos).build(work, output)]


def _parser() -> argparse.ArgumentParser:
    common = argparse.ArgumentParser(add_help=False)
    common.add_argument("--output", type=Path, default=ROOT / "dist", metavar="FOLDER", help="default: dist")
    parser = argparse.ArgumentParser("bootstrap.py build")
    systems = parser.add_subparsers(dest="system", required=True)
    systems.add_parser("linux", parents=[common], help="a self-contained folder, as .tar.xz")
    systems.add_parser("macos", parents=[common], help="Sympatry.app, in a disk image")
    add = systems.add_parser("windows", parents=[common], help="a setup program and a zip, made on Linux").add_argument
    add("--python", type=Path, required=True, metavar="ZIP", help="the 64-bit embeddable Python for Windows")
    add("--sha256", required=True, help="the checksum that it must have")
    add("--for-wine", action="store_true", help="with older libraries that Wine can load; not for a release")
    return parser


if __name__ == "__main__":
    main(sys.argv[1:])
