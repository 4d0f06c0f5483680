"""A project's results as an Excel workbook, one HTML file or a PDF.

`gather` and `workbook` use no Qt and belong on a worker thread. `document` draws, so it belongs on the GUI thread,
and works in small steps so that the window stays alive.
"""

from collections.abc import Generator, Sequence

from app.export.report.contents import Contents, gather
from app.export.report.sheets import workbook
from app.project.outcomes import Outcome
from app.project.prepared import Prepared

__all__ = ["Contents", "document", "gather", "report_bytes", "workbook"]


def document(contents: Contents, suffix: str) -> Generator[float, None, bytes]:
    """Yield the share done after each step, and return the `.html` or `.pdf` file. Close it to give up."""
    # Imported here, so that a workbook is written without loading Qt.
    from app.export.report.pdf import pdf
    from app.export.report.web import web_page

    return {".html": web_page, ".pdf": pdf}[suffix](contents.blocks)


def report_bytes(suffix: str, prepared: Prepared, outcomes: Sequence[Outcome]) -> bytes:
    """The whole of an `.xlsx`, `.html` or `.pdf` file in one call."""
    contents = gather(prepared, outcomes)
    if suffix == ".xlsx":
        return workbook(contents)
    steps = document(contents, suffix)
    while True:
        try:
            next(steps)
        except StopIteration as finished:
            return finished.value
