"""The columns of a table that have no role, and the general tests by which they may claim one."""

import re
from functools import cached_property

import numpy as np

from app.sheets import edits
from app.sheets._detect.columns import chosen_roles, holds_dates, is_serial, label_codes, numbers_in, numeric_share
from app.sheets._parse import animals, forms, keywords
from app.sheets._parse.vocabulary import role_named
from app.sheets._report import fix, quoted
from app.sheets.choices import Choices
from app.sheets.problems import Fix
from app.sheets.roles import Role
from app.sheets.table import Table
from estimators._study.joins import group_numbers
from estimators.text import folded, listed

TIMES = (Role.SESSION, Role.DATE, Role.YEAR, Role.MONTH, Role.DAY, Role.NIGHT, Role.KEY)
PLACES = (Role.SITE, Role.STATION, Role.HABITAT, Role.TREATMENT)
MOST_COLUMNS = 4
"""Offered in one question, which leaves room for two other answers."""
_NEARLY_ALL = 0.9
# Rows come in blocks if neighbours agree this much of the way from chance to always.
_IN_BLOCKS = 0.4


class Spare:
    """A column that the user gave a role, set to “Not used” or filters by has been thought about, and is not spare."""

    def __init__(self, table: Table, choices: Choices) -> None:
        self.table = table
        filtered = {folded(row_filter.column) for row_filter in choices.filters}
        self.chosen = set(chosen_roles(table, choices.mapped))
        taken = self.chosen | forms.bookkeeping_columns(table.headings)
        self.columns = [
            at
            for at in table.having(Role.IGNORE)
            if at not in taken and folded(table.headings[at]) not in filtered and table.sample(at).values != [""]
        ]

    def guessed(self, role: Role) -> int | None:
        """The one column that has a role, unless the user chose it."""
        columns = self.table.having(role)
        return columns[0] if len(columns) == 1 and columns[0] not in self.chosen else None

    def filled(self, column: int) -> float:
        return float(1 - self.table.sample(column).where(keywords.is_nothing).mean())

    @cached_property
    def numbers(self) -> list[int]:
        """Those of amounts: numbers from 0 up that do not merely number the rows."""
        columns = [at for at in self.columns if numeric_share(self.table, at) > _NEARLY_ALL]
        columns = [at for at in columns if not is_serial(self.table, at) and self.filled(at)]
        return [at for at in columns if not (self.values(at) < 0).any() and (self.values(at) > 0).any()]

    def values(self, column: int) -> np.ndarray:
        """The numbers in a sample of the rows; NaN where a cell has none."""
        return np.where(self.table.sample(column).where(keywords.is_missing), np.nan, numbers_in(self.table, column))

    def is_whole(self, column: int) -> bool:
        return not (self.values(column) % 1 > 0).any()

    @cached_property
    def dates(self) -> list[int]:
        return [at for at in self.columns if holds_dates(self.table, at)]

    @cached_property
    def labels(self) -> list[int]:
        """Those in which nearly every row has one of several labels that come back."""
        return [at for at in self.columns if self._holds_labels(at)]

    def _holds_labels(self, column: int) -> bool:
        cells = self.table.sample(column)
        if not 1 < len(cells.values) <= len(cells.codes) / 2 or self.filled(column) < _NEARLY_ALL:
            return False
        is_measured = cells.share(lambda text: re.fullmatch(r"-?\d*[.,]\d*[1-9]\d*|\d\d?:\d\d.*", text)) > 0.2
        return not is_measured and not self.is_yes_or_no(column) and column not in self.dates

    def is_yes_or_no(self, column: int) -> bool:
        texts = self.table.sample(column).texts
        return all(animals.says_yes(text) or animals.says_no(text) or keywords.is_nothing(text) for text in texts)

    def says_otherwise(self, column: int, *roles: Role) -> bool:
        """Whether a heading names something else than these roles, such as the observer, the weather or a length."""
        heading = self.table.headings[column]
        if role := role_named(heading):
            return role not in roles
        return keywords.mentions(heading, keywords.NOT_COUNTS - keywords.TOTALS)

    def groups(self, columns: list[int]) -> np.ndarray:
        """For each row in use, a number for what it holds in these columns."""
        codes = [label_codes(self.table, at)[self.table.used] for at in columns]
        return group_numbers(codes or [np.zeros(self.table.used.sum(), dtype=int)])

    def divides(self, column: int, within: list[int]) -> float:
        """The share of the groups that some columns make in which another takes several values."""
        outer = self.groups(within)
        _, first = np.unique(self.groups([column, *within]), return_index=True)
        return float(np.mean(np.bincount(outer[first]) > 1))

    def follows(self, column: int, others: list[int]) -> bool:
        """Whether a column is fixed by others that come back often enough to show it, as an altitude is by the site."""
        groups = self.groups(others)
        return (
            bool(others) and 2 * (groups.max() + 1) <= len(groups) and self.divides(column, others) <= 1 - _NEARLY_ALL
        )

    def is_one_row_each(self, columns: list[int]) -> bool:
        groups = self.groups(columns)
        return bool(groups.max() + 1 >= _NEARLY_ALL * len(groups))

    def in_blocks(self, column: int) -> bool:
        codes = self.groups([column])
        by_chance = ((np.bincount(codes) / len(codes)) ** 2).sum()
        return len(codes) > 1 and bool(np.mean(codes[1:] == codes[:-1]) - by_chance > _IN_BLOCKS * (1 - by_chance))

    def name(self, column: int) -> str:
        return quoted(self.table.headings[column])

    def described(self, column: int) -> str:
        return f"{self.name(column)} ({listed(filter(None, self.table.sample(column).texts), 3)})"

    def as_role(self, label: str, column: int, role: Role, *, join: bool = False) -> Fix:
        return fix(label, edits.set_role, self.table, column, role, join=join)

    def each_as(self, columns: list[int], role: Role) -> list[Fix]:
        """An answer for each of the first columns, labelled by its heading."""
        return [self.as_role(self.name(at), at, role) for at in columns[:MOST_COLUMNS]]

    def as_roles(self, label: str, roles: dict[int, Role], kind: str | None = None) -> Fix:
        """An answer that gives several columns their roles, and perhaps the table its kind."""
        return fix(label, edits.set_roles, self.table, roles, kind)
