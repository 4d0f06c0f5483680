"""From the files to their tables, with headings, corrections and the user's choices for each."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby

from app.sheets import edits
from app.sheets._detect.blocks import Block, blocks_of
from app.sheets._detect.headerless import headerless_block
from app.sheets._files.grid import Grid
from app.sheets._files.workbooks import grids_of
from app.sheets._parse.vocabulary import match_heading
from app.sheets._report import Report, fix, quoted
from app.sheets.choices import Choices, RowMark, Source, TableChoice
from app.sheets.problems import Fix, Place, SheetError, column_letters
from app.sheets.roles import Kind
from app.sheets.table import Table
from estimators import Progress
from estimators.text import folded, listed

_ENCODINGS = {
    "cp1252": "Western",
    "mac_roman": "Western (Mac)",
    "cp1250": "Central European",
    "cp1251": "Cyrillic",
    "cp1253": "Greek",
    "gb18030": "Chinese",
    "cp932": "Japanese",
    "cp949": "Korean",
}


def find_tables(sources: Sequence[Source], report: Report, progress: Progress) -> list[Table]:
    """`progress` is told the share of the files that has been read."""
    grids = _chosen(list(_grids(sources, report, progress)), report)
    tables = []
    for grid in grids:
        report.tick()
        tables += _tables_in(grid, report.choices)
    _apply_marks(tables, report)
    return tables


def _grids(sources: Sequence[Source], report: Report, progress: Progress) -> Iterator[Grid]:
    done, total = 0, sum(len(source.content) for source in sources) or 1
    seen: Counter[str] = Counter()
    for source in sources:

        def tell(share: float, source: Source = source, done: int = done) -> None:
            progress((done + min(share, 1) * len(source.content)) / total, f"Reading {source.name}")

        seen[source.name] += 1
        try:
            for grid in grids_of(source, report.choices.encodings.get(source.name), tell):
                _note_encoding(grid, report)
                _note_outlying_cells(grid, report)
                yield grid if seen[source.name] == 1 else replace(grid, file=f"{source.name} ({seen[source.name]})")
        except SheetError as error:
            report.stop("file_unreadable", str(error))
        done += len(source.content)


def _note_encoding(grid: Grid, report: Report) -> None:
    if grid.encoding:
        sample = next((value for value in grid.values if isinstance(value, str) and not value.isascii()), "")
        (report.info if grid.encoding in ("cp1252", "utf-8") else report.caution)(
            "encoding_guessed",
            f"The file does not say how its letters are encoded, and was read as {grid.encoding}, which gives "
            f"{quoted(sample)}. If that looks wrong, choose another encoding or save the file as “CSV UTF-8”.",
            Place(grid.file),
            *(
                fix(f"Read as {n}", edits.set_encoding, grid.file, e)
                for e, n in _ENCODINGS.items()
                if e != grid.encoding
            ),
        )


def _note_outlying_cells(grid: Grid, report: Report) -> None:
    if strays := [f"{address} ({quoted(text)})" for address, text in grid.strays if text]:
        text = f"These cells lie far from the rest of the sheet, and were not read: {listed(strays)}."
        report.caution("stray_cells", text, Place(grid.file, grid.sheet))


def _chosen(grids: list[Grid], report: Report) -> list[Grid]:
    wanted = {folded(name) for name in report.choices.sheets}
    names = [grid.sheet for grid in grids if grid.sheet]
    for name in report.choices.sheets:
        if folded(name) not in map(folded, names) and not report.stopped:
            there = f"The sheets are {listed(names, 30)}." if names else "A text file has no sheets."
            report.stop(
                "unknown_sheet",
                f"There is no sheet called {quoted(name)}. {there}",
                None,
                fix("Read every sheet", replace, sheets=()),
            )
    return [grid for grid in grids if not wanted or not grid.sheet or folded(grid.sheet) in wanted]


def _tables_in(grid: Grid, choices: Choices) -> list[Table]:
    blocks = [block for block in blocks_of(grid) if block.header is not None or len(block.rows)]
    base = f"{grid.file} / {grid.sheet}" if grid.sheet else grid.file
    if (whole := headerless_block(grid)) and not _chosen_for(grid, blocks, choices.tables.get(base)):
        blocks = [whole]
    titles = [_title(grid, block) for block in blocks]
    tables: list[Table] = []
    for number, (block, title) in enumerate(zip(blocks, titles, strict=True), 1):
        name = base if number == 1 else f"{base} / {title if title and titles.count(title) == 1 else f'table {number}'}"
        choice = choices.tables.get(name)
        if choice and choice.header_row is not None:
            block = _with_header(grid, block, choice.header_row, alone=len(blocks) == 1)
        table = _table(name, grid, block)
        table.headings = _as_chosen_for(table.headings, grid, choices)
        table.title = _title(grid, block)
        shared = _lines(grid, blocks[0]) if number > 1 else ()
        table.preamble = (*(shared[:-1] if title else shared), *_lines(grid, block))
        table.choice = choice or _inherited(table, choices)
        tables.append(_turned(table) if table.choice.turned else table)
    return tables


def _as_chosen_for(headings: tuple[str, ...], grid: Grid, choices: Choices) -> tuple[str, ...]:
    """A column keeps the file's own heading if a decision knows it by that."""
    if not grid.retitled:
        return headings
    marks = (*choices.set_aside, *(correction.mark for correction in choices.corrections))
    known = {*choices.mapped.values(), *(each.column for each in choices.filters)}
    known.update(*(mark.held for mark in marks), *(choice.headings for choice in choices.tables.values()))
    kept = {term: own for term, own in grid.retitled if own in known}
    return tuple(kept.get(heading, heading) for heading in headings)


def _turned(table: Table) -> Table:
    grid = replace(table.grid, codes=table.grid.codes.T, merged=(), hidden_rows=(), overlong_rows=(), cut_short=False)
    top = table.header_row - 1 if table.header_row else table.rows.start
    turned = _table(table.id, grid, Block(table.columns.start, table.columns[1:], range(top, table.rows.stop)))
    turned.title, turned.preamble, turned.choice = table.title, table.preamble, table.choice
    return turned


def _chosen_for(grid: Grid, blocks: list[Block], choice: TableChoice | None) -> bool:
    """Whether the user chose the row of headings, or gave roles to the columns as an ordinary table names them."""
    if choice is None or not blocks:
        return False
    return choice.header_row is not None or choice.headings == _table("", grid, blocks[0]).headings


def gather_unused(tables: Sequence[Table]) -> tuple[Table, ...]:
    """A sheet in which nothing was recognised, such as a read-me, is shown whole instead of as fragments."""
    gathered: list[Table] = []
    for grid, group in groupby(tables, lambda table: table.grid):
        pieces = list(group)
        if len(pieces) > 1 and all(table.kind is Kind.IGNORE and table.choice == TableChoice() for table in pieces):
            pieces = [_table(pieces[0].id, grid, Block(None, range(grid.codes.shape[0]), range(grid.codes.shape[1])))]
        gathered += pieces
    return tuple(gathered)


def _lines(grid: Grid, block: Block) -> tuple[tuple[str, ...], ...]:
    """The cells above a table, which may reach past it on a side where no other table stands."""
    beside, columns = grid.codes[block.rows.start : block.rows.stop], block.columns
    first = columns.start if beside[:, : columns.start].any() else 0
    stop = columns.stop if beside[:, columns.stop :].any() else beside.shape[1]
    lines = (tuple(filter(None, grid.texts(row, range(first, stop)))) for row in block.above[-60:])
    if block.headings and grid.separator:  # a comment is one sentence, however it was split
        return tuple((f"{grid.separator} ".join(line).replace("  ", " ").lstrip("# "),) for line in lines if line)
    return tuple(filter(None, lines))


def _title(grid: Grid, block: Block) -> str:
    lines = _lines(grid, block)
    return " ".join(lines[-1]) if lines else ""


def _with_header(grid: Grid, block: Block, number: int, *, alone: bool) -> Block:
    top = block.above.start if block.above else block.rows.start if block.header is None else block.header
    stop = len(grid.codes) if alone else block.rows.stop
    columns = range(grid.codes.shape[1]) if alone else block.columns
    if not 0 < number <= stop:
        return Block(None, range(top, stop), columns)
    return Block(number - 1, range(number, stop), columns, range(min(top, number - 1), number - 1))


def _inherited(table: Table, choices: Choices) -> TableChoice:
    """The kind and roles chosen for an earlier table with the same headings."""
    headings = set(map(folded, table.headings))
    for other in choices.tables.values():
        if other.kind != Kind.IGNORE and set(map(folded, other.headings)) == headings:
            return replace(other, header_row=None, constants={}, count_repeats=None, overlap=None, swap_dates=False)
    return TableChoice()


def _table(name: str, grid: Grid, block: Block) -> Table:
    rows, blank = block.rows, [""] * len(block.columns)
    upper, lower = blank, blank if block.header is None else grid.texts(block.header, block.columns)
    lower = list(block.headings) or lower
    if block.header is not None:
        below = grid.texts(rows[0], block.columns) if len(rows) > 1 else blank
        above = grid.texts(block.header - 1, block.columns) if block.header - 1 in block.above else blank
        if _continues(lower, below):
            upper, lower, rows = lower, below, rows[1:]
        elif _spans(above, lower):
            upper = above
    groups = _spread(upper, lower)
    repeated = {text for text, count in Counter(lower).items() if count > 1}
    headings: list[str] = []
    for column, group, top, text in zip(block.columns, groups, upper, lower, strict=True):
        heading = f"{group} {text}".strip() if text and (text in repeated or text.isdigit()) else text or top
        letters = column_letters(column)
        taken = folded(heading) in map(folded, headings)
        headings.append(f"{heading} ({letters})" if taken else heading or f"Column {letters}")
    number = 0 if block.header is None else block.header + 1
    return Table(name, grid, number, tuple(headings), rows, block.columns, groups=tuple(groups))


def _continues(header: list[str], below: list[str]) -> bool:
    """Whether the row under the headings holds more of them, under those that span several columns."""
    first = next((at for at, text in enumerate(below) if text), 0)
    if not first or not all(header[:first]) or not any(map(match_heading, header[:first])):
        return False
    pairs = list(zip(header[first:], below[first:], strict=True))
    return all(top or text for top, text in pairs) and any(not top for top, _ in pairs) and bool(header[first])


def _spans(above: list[str], header: list[str]) -> bool:
    """Whether the row over the headings is needed to tell them apart, or holds those that they lack."""
    texts = list(filter(None, header))
    fills = any(top and not text for top, text in zip(above, header, strict=True))
    return sum(map(bool, above)) > 1 and (len(set(texts)) < len(texts) or fills)


def _spread(upper: list[str], lower: list[str]) -> list[str]:
    groups, current = [], ""
    for top, text in zip(upper, lower, strict=True):
        current = (top or current) if text else ""
        groups.append(current)
    return groups


def _apply_marks(tables: list[Table], report: Report) -> None:
    by_id = {table.id: table for table in tables}
    for correction in report.choices.corrections:
        table = by_id.get(correction.mark.table)
        row = table.find(correction.mark) if table and correction.column in table.headings else None
        if table and row is not None:
            table.corrected[row, table.headings.index(correction.column)] = correction.text
        else:
            what = f"Your correction of {correction.column} to {quoted(correction.text)} in"
            _note_stale(what, correction.mark, table, _forget("corrections", correction), report)
    for mark in report.choices.set_aside:
        report.tick()
        table = by_id.get(mark.table)
        if table and (row := table.find(mark)) is not None:
            table.put_aside([row], "set aside by you")
        else:
            _note_stale("Your setting aside of", mark, table, _forget("set_aside", mark), report)


def _forget(field: str, item: object) -> Fix:
    def without(choices: Choices) -> Choices:
        return replace(choices, **{field: tuple(other for other in getattr(choices, field) if other != item)})  # type: ignore[arg-type]

    return Fix("Forget it", without)


def _note_stale(what: str, mark: RowMark, table: Table | None, forget: Fix, report: Report) -> None:
    held = ", ".join(filter(None, mark.held.values()))
    report.caution(
        "edit_no_longer_applies",
        f"{what} row {mark.row} of {mark.table} no longer applies: the row ({quoted(held)}) has changed or gone. "
        "Make it again if it is still needed.",
        table.place() if table else None,
        forget,
    )
