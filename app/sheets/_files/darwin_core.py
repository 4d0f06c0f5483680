"""A Darwin Core Archive: text files of events and occurrences, and a meta.xml that says how to read them."""

import posixpath
import re
import zipfile
from collections.abc import Callable
from dataclasses import replace
from xml.etree.ElementTree import Element, ParseError, fromstring

import numpy as np

from app.sheets._files.encodings import decoded
from app.sheets._files.grid import Grid, text_of
from app.sheets._files.text_files import read_delimited, read_text
from app.sheets.choices import Source
from app.sheets.problems import SheetError

_Tell = Callable[[float], None]
_DESCRIPTION = re.compile(r"(?i)(?:[^/]+/)?meta\.xml")
_USUAL_NAME = re.compile(r"(?i)(?:[^/]+/)?(event|occurrence)s?\.(?:txt|csv|tsv)")
_KEY = "eventID"


def read_darwin_core(file: str, archive: zipfile.ZipFile, encoding: str | None, tell: _Tell) -> list[Grid]:
    """The events and the occurrences, as sheets; nothing if this is another kind of archive."""
    usual = {member: match[1] for member in archive.namelist() if (match := _USUAL_NAME.fullmatch(member))}
    members = {member.casefold(): member for member in archive.namelist()}
    folder, descriptions = _descriptions(archive)
    tables: dict[str, _Table] = {}
    for kind, about in descriptions.items():
        paths = [posixpath.join(folder, (each.text or "").strip()) for each in about.iterfind(".//{*}location")]
        found = [members.get(posixpath.normpath(path).casefold(), "") for path in paths] or [""]
        if all(found):
            grid = _cells([Source(file, archive.read(member)) for member in found], about, encoding, tell)
            # Saved projects know a file with a usual name by that name.
            sheets = [usual.pop(member, kind) for member in found]
            tables[kind] = _Table(found[0], replace(grid, sheet=sheets[0]), about)
        elif kind not in map(str.casefold, usual.values()):
            raise SheetError(
                f"{file} lacks a file of {kind}s that its meta.xml names ({', '.join(paths)}). "
                "Download the whole archive again, or unpack it and open the tables that it does hold."
            )
    if list(tables) == ["event", "occurrence"] and tables["event"].is_core:
        _share_key(tables["event"], tables["occurrence"])
    grids = [(table.member, table.grid()) for table in tables.values()]
    for member, sheet in usual.items():
        text_grids = read_text(Source(file, archive.read(member)), encoding, tell)
        grids += [(member, replace(grid, sheet=sheet)) for grid in text_grids]
    return [grid for _, grid in sorted(grids, key=lambda each: archive.namelist().index(each[0]))]


def _descriptions(archive: zipfile.ZipFile) -> tuple[str, dict[str, Element]]:
    """The folder of meta.xml, and what it says of the events and of the occurrences, the core first."""
    member = next(filter(_DESCRIPTION.fullmatch, archive.namelist()), "")
    try:
        root = fromstring(archive.read(member).lstrip())
    except (LookupError, ParseError, ValueError):  # absent, or not XML that can be read
        return "", {}
    found: dict[str, Element] = {}
    for table in [*root.iterfind("{*}core"), *root.iterfind("{*}extension")]:
        if (kind := _last_word(table.get("rowType", "")).casefold()) in ("event", "occurrence"):
            found.setdefault(kind, table)  # GBIF adds the same occurrences again, as they were first written
    return posixpath.dirname(member), found


def _last_word(address: str) -> str:
    return re.split("[/#:]", address.strip())[-1]


def _cells(sources: list[Source], about: Element, chosen: str | None, tell: _Tell) -> Grid:
    """The files of one table, one under another. What meta.xml leaves out has the standard's default."""

    def setting(name: str, default: str) -> str:
        return about.get(name, default).replace(r"\t", "\t").replace(r"\r", "\r").replace(r"\n", "\n")

    texts, guessed = list[str](), ""
    for source in sources:
        text, guessed = decoded(source, chosen)
        if guessed and not (declared := about.get("encoding") or "utf").casefold().startswith("utf"):
            text, guessed = decoded(source, declared)
        if (ending := setting("linesTerminatedBy", "\n")).strip("\r\n"):
            text = text.replace(ending, "\n")
        if texts and (skipped := _header_lines(about)):
            text = "".join(re.split(r"\r\n|\r|\n", text, maxsplit=skipped)[skipped:])
        texts.append(text.rstrip("\r\n") + "\n" if len(sources) > 1 else text)
    text = "".join(texts) or "\n"
    separator, quote = setting("fieldsTerminatedBy", ","), setting("fieldsEnclosedBy", '"')
    if separator not in text:
        separator = ""
    elif len(separator) > 1:
        text, separator = text.replace(separator, "\t"), "\t"
    if quote == '"':
        return read_delimited(sources[0].name, text, guessed, tell, separator)
    # The parser knows only the usual quote, so that changes places with this one, or with a letter that no text has.
    swap = str.maketrans({'"': quote or "\uffff", quote or "\uffff": '"'})
    grid = read_delimited(sources[0].name, text.translate(swap), guessed, tell, separator)
    return replace(grid, values=[value.translate(swap) for value in grid.values])


def _header_lines(about: Element) -> int:
    return int(about.get("ignoreHeaderLines") or 0)


class _Table:
    """The columns of a file, headed by their terms and with their default values."""

    def __init__(self, member: str, grid: Grid, about: Element) -> None:
        self.member, self.is_core = member, about.tag.endswith("core")
        terms = {_last_word(field.get("term", "")) for field in about.iterfind("{*}field")} - {""}
        # A row of terms is one of headings, even if meta.xml forgets to say so.
        is_headed = not terms.isdisjoint(grid.texts(0, range(grid.codes.shape[1])))
        self._grid, self._above = grid, min(_header_lines(about) or int(is_headed), len(grid.codes))
        self._numbers = {value: code for code, value in enumerate(grid.values)}
        records = grid.codes[self._above :]
        self._columns, width = list(records.T), records.shape[1]
        self._filled = np.count_nonzero(records, axis=1) > 0
        self._headings = grid.texts(self._above - 1, range(width)) if self._above else [""] * width
        self._written = tuple(self._headings)
        self._id = _index(about.find("{*}id" if self.is_core else "{*}coreid"), width)
        for field in about.iterfind("{*}field"):
            term, at = _last_word(field.get("term", "")), _index(field, width)
            at = self._column_of(term) if at is None else at
            if self._headings[at].casefold() != term.casefold():
                self._headings[at] = term
            blank = self._filled & (self._columns[at] == 0)
            self._columns[at] = np.where(blank, self._code(field.get("default", "")), self._columns[at])

    def ids(self) -> list[str]:
        """Each row's id or, in an extension, that of its row in the core. Empty if meta.xml gives no such column."""
        return [] if self._id is None else self._texts(self._id)

    def keys(self) -> list[str]:
        return self._texts(self._column_of(_KEY))

    def set_keys(self, keys: list[str]) -> None:
        """The ids give way too, since one that is repeated and is not the key would pass for an animal's tag."""
        codes = np.array(list(map(self._code, keys)))
        self._columns[self._column_of(_KEY)] = codes
        if self._id is not None and self._headings[self._id].casefold() in ("", "id", "coreid"):
            self._columns[self._id] = codes

    def grid(self) -> Grid:
        """Every row keeps its number."""
        codes = np.pad(np.column_stack(self._columns).astype(np.int32), ((self._above, 0), (0, 0)))
        if self._above:
            codes[self._above - 1] = list(map(self._code, self._headings))
        headings = () if self._above else tuple(self._headings)
        retitled = tuple(
            (term, own) for term, own in zip(self._headings, self._written, strict=False) if own and own != term
        )
        return replace(self._grid, codes=codes, values=list(self._numbers), headings=headings, retitled=retitled)

    def _code(self, text: str) -> int:
        return self._numbers.setdefault(text, len(self._numbers))

    def _texts(self, column: int) -> list[str]:
        values = list(self._numbers)
        return [text_of(values[code]) for code in self._columns[column].tolist()]

    def _column_of(self, term: str) -> int:
        """A blank one is added if there is none."""
        if term.casefold() not in map(str.casefold, self._headings):
            self._headings.append(term)
            self._columns.append(np.zeros(len(self._filled), dtype=np.int32))
        return [heading.casefold() for heading in self._headings].index(term.casefold())


def _index(field: Element | None, width: int) -> int | None:
    """The column of a field, if the file has it."""
    index = "" if field is None else field.get("index", "")
    return int(index) if index.isdecimal() and int(index) < width else None


def _share_key(events: _Table, occurrences: _Table) -> None:
    """The archive joins its tables by id, and the reader by eventID, which either may lack."""
    ids, wanted = events.ids(), occurrences.ids()
    if not ids or not wanted:
        return
    keys = [key or own for key, own in zip(events.keys(), ids, strict=True)]
    keys = keys if len(set(keys)) == len(set(ids)) else ids
    key_of = dict(zip(ids, keys, strict=True))
    events.set_keys(keys)
    occurrences.set_keys([key_of.get(own, own) for own in wanted])
