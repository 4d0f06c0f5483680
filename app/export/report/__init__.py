"""A project's results as a report (PDF, Word or HTML), short or full, and as an Excel workbook.

`short_report`, `full_report` and `workbook` use no Qt and belong on a worker thread. The steps of `document` draw, so
they belong on the GUI thread, and are small so that the window stays alive.
"""

from collections.abc import Generator, Sequence

from app.export.report.blocks import Block, Chore
from app.export.report.contents import Contents, gather
from app.export.report.full import full_report
from app.export.report.sheets import workbook
from app.export.report.short import short_report
from app.project.outline import STANDARD, Outline
from estimators import Progress

__all__ = [
    "Block",
    "Chore",
    "Contents",
    "document",
    "full_report",
    "gather",
    "report_bytes",
    "short_report",
    "workbook",
]


def document(blocks: Sequence[Block], suffix: str) -> Generator[float | Chore, None, bytes]:
    """Yield the share done or a chore after each step, and return the file. Close it to give up."""
    # Imported here, so that a workbook is written without loading Qt, and only Word's format loads python-docx.
    if suffix == ".docx":
        from app.export.report.word import word_document

        return word_document(blocks)
    from app.export.report.pdf import pdf
    from app.export.report.web import web_page

    return {".html": web_page, ".pdf": pdf}[suffix](blocks)


def report_bytes(
    suffix: str,
    contents: Contents,
    outline: Outline = STANDARD,
    *,
    full: bool = False,
    progress: Progress | None = None,
) -> bytes:
    """The whole of a file in one call. A workbook is always complete."""
    if suffix == ".xlsx":
        return workbook(contents, progress)
    steps = document(full_report(contents) if full else short_report(contents, outline), suffix)
    while True:
        try:
            share = next(steps)
        except StopIteration as finished:
            return finished.value
        if progress and not callable(share):
            progress(share, "Drawing the report")
