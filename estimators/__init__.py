"""The science of Sympatry: a study in, results out. No windows and no files.

>>> study = Study.from_tables(captures, effort=effort, stations=stations)
>>> run("isodar", study, focal="PL", fit="sma").estimates

The names in `__all__`, `estimators.figure` and `estimators.text` are public and keep working in later releases. The
rest is private.
"""

from estimators._study.selection import Selection
from estimators.catalogue import METHODS, compare, run
from estimators.errors import AnalysisError, Cancelled
from estimators.method import Kind, Method, Option, Progress
from estimators.result import Action, Evidence, Level, Note, Page, Result, Selector, Table, View
from estimators.study import Census, Study

__all__ = [
    "METHODS",
    "Action",
    "AnalysisError",
    "Cancelled",
    "Census",
    "Evidence",
    "Kind",
    "Level",
    "Method",
    "Note",
    "Option",
    "Page",
    "Progress",
    "Result",
    "Selection",
    "Selector",
    "Study",
    "Table",
    "View",
    "compare",
    "run",
]
