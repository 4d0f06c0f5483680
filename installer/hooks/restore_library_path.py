"""Runs as a bundle starts, so that a browser or spreadsheet opened from Sympatry loads the system's libraries.

The bundle itself is unaffected, because its loader has already read the variable.
"""

import os

os.environ.pop("LD_LIBRARY_PATH", None)
if original := os.environ.pop("LD_LIBRARY_PATH_ORIG", None):
    os.environ["LD_LIBRARY_PATH"] = original
