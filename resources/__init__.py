"""Where the bundled files are, in a checkout and when installed."""

from pathlib import Path

FOLDER = Path(__file__).resolve().parent
# A wheel carries docs/ inside this package.
MANUAL = FOLDER / "manual" if (FOLDER / "manual").is_dir() else FOLDER.parent / "docs"
