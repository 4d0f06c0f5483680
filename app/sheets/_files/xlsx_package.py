"""The parts of a zipped workbook, which other programs may name as they like, put where the readers look for them."""

import io
import posixpath
import re
import zipfile
from typing import NamedTuple
from xml.etree import ElementTree
from xml.sax.saxutils import quoteattr

BOOK = "xl/workbook.xml"
_LINKS = "xl/_rels/workbook.xml.rels"
_USUAL_PARTS = {"officeDocument": BOOK, "sharedStrings": "xl/sharedStrings.xml", "styles": "xl/styles.xml"}
# Excel lists the macro modules of an old workbook among its sheets, with no part.
_MODULE = re.compile(rb"<(?:\w+:)?sheet\b[^>]*:id=(?:\"\"|'')[^>]*(?:/>|>\s*</(?:\w+:)?sheet>)")


class _Link(NamedTuple):
    id: str
    type: str
    member: str

    @property
    def usual(self) -> str:
        return _USUAL_PARTS.get(posixpath.basename(self.type), self.member)


_USUAL_ROOT = _Link("rId1", "http://schemas.openxmlformats.org/officeDocument/2006/relationships/officeDocument", BOOK)


def standardised(content: bytes) -> bytes:
    """The same bytes, unless some part has to be moved or a module left out."""
    archive = zipfile.ZipFile(io.BytesIO(content))
    if any(_standard_name(member.orig_filename) != member.orig_filename for member in archive.infolist()):
        content = repacked(archive, {})
        archive = zipfile.ZipFile(io.BytesIO(content))
    root = next((link for link in _links(archive, "") if link.usual == BOOK and link.member), _USUAL_ROOT)
    book = root.member
    if book not in archive.namelist() or not re.search(rb"<(?:\w+:)?workbook\b", xml := archive.read(book)):
        return content
    links = _links(archive, book)
    moved = {link.usual: archive.read(link.member) for link in (root, *links) if link.member not in ("", link.usual)}
    if not moved and not _MODULE.search(xml):
        return content
    return repacked(archive, moved | {BOOK: _MODULE.sub(b"", xml), _LINKS: _xml(links), "_rels/.rels": _xml([root])})


def sheet_parts(archive: zipfile.ZipFile) -> dict[str, str]:
    """Each sheet's name and the member that holds it, in a standardised .xlsx file. Other workbooks have none."""
    if BOOK not in archive.namelist():
        return {}
    members = {link.id: link.member for link in _links(archive, BOOK)}
    sheets = ElementTree.fromstring(archive.read(BOOK)).iterfind(".//{*}sheet")
    return {s.attrib["name"]: members[next(v for k, v in s.attrib.items() if k.endswith("}id"))] for s in sheets}


def repacked(archive: zipfile.ZipFile, changed: dict[str, bytes]) -> bytes:
    members = {_standard_name(member.filename): member for member in archive.infolist()}
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as copy:
        for name in members | changed:
            copy.writestr(name, changed.get(name) or archive.read(members[name]))
    return packed.getvalue()


def _standard_name(member: str) -> str:
    """Some programs on Windows write xl\\Workbook.xml, which Excel accepts."""
    name = member.replace("\\", "/").removeprefix("./").lstrip("/")
    return next((known for known in (*_USUAL_PARTS.values(), _LINKS) if known.casefold() == name.casefold()), name)


def _links(archive: zipfile.ZipFile, part: str) -> list[_Link]:
    """The relationships of a part, or with no name those of the package. A member that is absent has no name."""
    members = {name.casefold(): name for name in archive.namelist()}
    folder, name = posixpath.split(part)
    if (listing := members.get(posixpath.join(folder, "_rels", f"{name}.rels").casefold())) is None:
        return []
    found = []
    for link in ElementTree.fromstring(archive.read(listing)):
        path = posixpath.normpath(posixpath.join("/", folder, link.get("Target", "").replace("\\", "/")))
        found.append(_Link(link.get("Id", ""), link.get("Type", ""), members.get(path[1:].casefold(), "")))
    return found


def _xml(links: list[_Link]) -> bytes:
    """Relationships that lead to the usual place of each part."""
    elements = "".join(
        f"<Relationship Id={quoteattr(link.id)} Type={quoteattr(link.type)} Target={quoteattr('/' + link.usual)}/>"
        for link in links
    )
    return f"<Relationships>{elements}</Relationships>".encode()
