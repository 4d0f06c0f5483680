"""A long .xlsx sheet, parsed a thousand rows or so at a time.

calamine takes a sheet whole, on one core, and cannot be interrupted. Given pieces, it parses the next on other cores
while the last is being coded, and progress can be shown.
"""

import io
import os
import zipfile
from collections import deque
from collections.abc import Collection, Iterator
from concurrent.futures import Future, ThreadPoolExecutor

from python_calamine import CalamineSheet, CalamineWorkbook

Piece = tuple[CalamineSheet, float]
"""Some rows at their own addresses, and the share of the sheet that ends with them."""

_PIECE_BYTES = 1_000_000
_LEAST_MULTIPLE = 20  # of the rest of the workbook, such as its shared strings, which is parsed again with each piece
_CORES = min(os.cpu_count() or 1, 4)
_START, _END, _ROW_END, _NUMBERED_ROW = b"<sheetData>", b"</sheetData></worksheet>", b"</row>", b'<row r="'


def pieces_of(archive: zipfile.ZipFile, name: str, part: str, sheet_parts: Collection[str]) -> Iterator[Piece] | None:
    """None if the sheet is too short to gain by it."""
    others = [member for member in archive.infolist() if member.filename not in sheet_parts]
    size = max(_PIECE_BYTES, _LEAST_MULTIPLE * sum(member.file_size for member in others))
    if archive.getinfo(part).file_size < 2 * size:
        return None
    rest = {member.filename: archive.read(member) for member in others}
    return _in_order(_cut(archive, part, size), name, part, rest)


def _cut(archive: zipfile.ZipFile, part: str, size: int) -> Iterator[tuple[bytes, float]]:
    """Whole documents, cut only before a row that gives its own number. XML of another form stays in one."""
    with archive.open(part) as stream:
        held = stream.read(size)
        head = held[: held.index(_START) + len(_START)] if _START in held else b""
        while more := stream.read(size if head else -1):
            before, found, after = held.rpartition(_ROW_END + _NUMBERED_ROW)
            if head and found:
                yield before + _ROW_END + _END, (stream.tell() - len(more)) / archive.getinfo(part).file_size
                held = head + _NUMBERED_ROW + after + more
            else:
                held, head = held + more, b""
    yield held, 1.0


def _in_order(
    documents: Iterator[tuple[bytes, float]], name: str, part: str, rest: dict[str, bytes]
) -> Iterator[Piece]:
    waiting: deque[Future[Piece]] = deque()
    with ThreadPoolExecutor(_CORES) as pool:
        for xml, share in documents:
            waiting.append(pool.submit(_parsed, rest | {part: xml}, name, share))
            if len(waiting) > _CORES:
                yield waiting.popleft().result()
        while waiting:
            yield waiting.popleft().result()


def _parsed(members: dict[str, bytes], name: str, share: float) -> Piece:
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as book:
        for member, content in members.items():
            book.writestr(member, content)
    packed.seek(0)
    return CalamineWorkbook.from_filelike(packed).get_sheet_by_name(name), share
