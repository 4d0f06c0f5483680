"""The first open question about the sheets: a few of the user's cells, and each answer with what it would give."""

from collections.abc import Iterator
from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QFrame, QGridLayout, QLayout, QSizePolicy

from app.gui.data.problems import ask_species
from app.gui.tab import Pane, TabContext
from app.gui.widgets.basic import (
    STRETCH,
    Entry,
    Text,
    button,
    clear,
    column,
    menu_button,
    row,
    shortened,
    small_button,
    stretching,
    without_flags,
)
from app.project.prepared import Prepared
from app.sheets.problems import Fix, Problem
from app.sheets.questions import consequences, excerpt, other_columns
from app.sheets.roles import Kind

_LONGEST_CELL, _LONGEST_ANSWER = 18, 52


class QuestionPane(Pane):
    place_wanted = Signal(object)

    def __init__(self, context: TabContext) -> None:
        super().__init__(context)
        self._worker = self.workspace.new_worker()
        self._consequences: list[Text] = []
        self._content = column(margin=10, spacing=6)
        card = QFrame()
        card.setProperty("card", "chosen")
        card.setLayout(self._content)
        self.setLayout(column(card))
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Maximum)

    def refresh(self) -> None:
        prepared = self.workspace.prepared
        if not prepared or not self.is_new("question", prepared.reading):
            return
        self._worker.cancel()
        clear(self._content)
        if questions := prepared.reading.questions:
            problem, data = questions[0], prepared.data
            self._content.addLayout(self._wording(problem, len(questions)))
            parts = row(self._cells(problem, prepared), self._answers(problem, prepared), spacing=28)
            self._content.addLayout(stretching(parts, 1))
            trying = partial(consequences, data.sources, data.choices, problem)
            self._worker.start("", trying, partial(self._show_consequences, problem))

    def _wording(self, problem: Problem, count: int) -> QLayout:
        asked, mark, why = without_flags(problem.text).partition("? ")
        more = Text(f"Question 1 of {count}" if count > 1 else "One question", quiet=True, wrap=False)
        top = stretching(row(Text(asked + mark.strip(), size=1.15, bold=True).selectable(), more), 0)
        return column(top, *([Text(why).selectable()] if why else []), spacing=2)

    def _answers(self, problem: Problem, prepared: Prepared) -> QLayout:
        table = prepared.reading.table(problem.place.table) if problem.place else None
        grid = QGridLayout()
        grid.setVerticalSpacing(3)
        grid.setColumnStretch(1, 1)
        self._consequences = [Text() for _ in problem.fixes]
        for at, (answer, consequence) in enumerate(zip(problem.fixes, self._consequences, strict=True)):
            grid.addWidget(
                button(shortened(answer.label, _LONGEST_ANSWER), partial(self._give, answer), hint=answer.label), at, 0
            )
            grid.addWidget(consequence, at, 1)
            consequence.setMinimumWidth(60)
        if others := other_columns(prepared.reading, problem):
            grid.addWidget(menu_button("Another column…", partial(self._entries, others)), len(problem.fixes), 0)
        if problem.code == "no_species_column" and table and table.kind is Kind.CAPTURES:
            grid.addWidget(button("Name the species…", partial(ask_species, self, table)), grid.rowCount(), 0)
        return column(grid, STRETCH)

    def _entries(self, answers: list[Fix]) -> Iterator[Entry]:
        return ((answer.label, partial(self._give, answer)) for answer in answers)

    def _cells(self, problem: Problem, prepared: Prepared) -> QLayout:
        if not (lines := excerpt(prepared.reading, problem)) or not (place := problem.place):
            return column()
        grid = QGridLayout()
        grid.setHorizontalSpacing(14)
        grid.setVerticalSpacing(2)
        for at, line in enumerate(lines):
            for across, cell in enumerate(line):
                grid.addWidget(
                    Text(shortened(cell, _LONGEST_CELL), bold=not at, quiet=not across, wrap=False), at, across
                )
        show = small_button(
            f"Show {place.within or 'the table'} of {shortened(place.sheet or place.file, 40)}",
            partial(self.place_wanted.emit, place),
        )
        cells = column(grid, show, STRETCH, spacing=4)
        cells.setAlignment(show, Qt.AlignmentFlag.AlignLeft)
        return cells

    def _show_consequences(self, problem: Problem, texts: list[str]) -> None:
        for answer, label, text in zip(problem.fixes, self._consequences, texts, strict=True):
            label.setText(f"→ {text} (as shown now)" if answer is problem.assumed else f"→ {text}")

    def _give(self, answer: Fix) -> None:
        self.workspace.edit_choices("answering a question", answer.apply)
