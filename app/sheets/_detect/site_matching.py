"""Tables of one study must name their sites alike, although one may have more columns of places than another."""

from collections.abc import Sequence

from app.sheets._detect.columns import chosen_roles
from app.sheets._report import Report
from app.sheets.roles import Kind, Role
from app.sheets.table import Table
from estimators.text import folded

_TRAPPING = (Kind.CAPTURES, Kind.EFFORT, Kind.STATIONS)


def match_sites(tables: Sequence[Table], report: Report) -> None:
    """Where a table's sites or stations match none of the captures', use the column of it that does match them."""
    used = [table for table in tables if table.kind in _TRAPPING and table.used.any()]
    captures = [table for table in used if table.kind is Kind.CAPTURES]
    others = [table for table in used if table.kind is not Kind.CAPTURES]
    for role in (Role.SITE, Role.STATION):
        for ours, theirs in ((others, captures), (captures, others)):
            wanted = set[str]().union(*(_labels(table, table.having(role)) for table in theirs))
            for table in ours if wanted else ():
                _match(table, role, wanted, report)


def _match(table: Table, role: Role, wanted: set[str], report: Report) -> None:
    held = table.having(role)
    if not held or _labels(table, held) & wanted:
        return
    chosen = chosen_roles(table, report.choices.mapped)
    if not chosen.keys().isdisjoint(held):
        return

    def agreement(column: int) -> float:
        labels = _labels(table, [column])
        # Any two columns of small numbers agree, so numbers are evidence only in a column that names places.
        if column not in held and all(label.isdigit() for label in labels):
            return 0
        return len(labels & wanted) / min(len(labels), len(wanted)) if labels else 0

    best = max((at for at in table.having(role, Role.IGNORE) if at not in chosen), key=agreement)
    if agreement(best) > 0.5:
        roles = [Role.IGNORE if at in held else other for at, other in enumerate(table.roles)]
        roles[best] = role
        table.roles = tuple(roles)


def _labels(table: Table, columns: list[int]) -> set[str]:
    """The labels that some columns make together, without the marks that would join them."""
    if len(columns) == 1:
        texts = table.column(columns[0]).texts
    else:
        cells = [table.sample(column) for column in columns]
        rows = set(zip(*(each.codes.tolist() for each in cells), strict=True))
        texts = ["".join(each.texts[code] for each, code in zip(cells, row, strict=True)) for row in rows]
    return {folded(text).replace(" ", "").replace("-", "") for text in texts} - {""}
