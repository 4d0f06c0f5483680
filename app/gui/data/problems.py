"""What else was noticed in the sheets: the cautions by kind, with the rest of each kind and the notes folded away."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QWidget

from app.gui.tab import Pane, TabContext
from app.gui.widgets.basic import STRETCH, column, heading, panel, replace_content, scrolling, small_button
from app.gui.widgets.dialogs import ask_name
from app.gui.widgets.notice import Notice, Offer
from app.project.prepared import Prepared
from app.sheets import edits
from app.sheets.problems import Problem, Severity
from app.sheets.roles import Kind, Role
from app.sheets.table import Table
from estimators import Level
from estimators.text import counted

_NOTES = "notes"
# These say that records or effort were left out, which changes a number even where there is no fix to offer.
_LOSSES = ("outside_effort", "row_unplaced", "count_missing", "key_not_found", "species_missing", "effort_unplaced")


class ProblemsPane(Pane):
    place_wanted = Signal(object)

    def __init__(self, context: TabContext) -> None:
        super().__init__(context)
        self._worker = self.workspace.new_worker()
        self._unfolded: set[str] = set()
        self._title, self._list = heading(""), scrolling()
        self._list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setLayout(column(self._title, self._list, spacing=4))
        self.setMinimumWidth(220)

    def refresh(self) -> None:
        if (prepared := self.workspace.prepared) and self.is_new("problems", prepared):
            self._worker.after_redraw(partial(self._show, prepared))

    def _show(self, prepared: Prepared) -> None:
        problems = [problem for problem in prepared.reading.problems if not problem.question]
        kinds: dict[str, list[Problem]] = {}
        for problem in sorted(problems, key=_urgency):
            kinds.setdefault(_NOTES if problem.severity is Severity.INFO else problem.code, []).append(problem)
        notes = kinds.pop(_NOTES, [])
        cautions = [note for note in prepared.notes if note.level is not Level.INFO]
        serious = len(kinds) + len(cautions)
        self._title.setText(f"{counted(serious, 'thing')} to check" if serious else "No faulty rows found")
        parts: list[QWidget] = []
        for code, (first, *others) in kinds.items():
            parts += [self._notice(first), *self._folded(code, f"{len(others)} more of this kind", others, prepared)]
        parts += [Notice(note.text, note.level, narrow=True) for note in cautions]
        notes += [Problem(n.code, Severity.INFO, n.text) for n in prepared.notes if n.level is Level.INFO]
        parts += self._folded(_NOTES, f"{counted(len(notes), 'note')} on how the sheets were read", notes, prepared)
        replace_content(self._list, panel(column(*parts, STRETCH, spacing=6)), keep_place=True)

    def _folded(self, name: str, label: str, problems: Sequence[Problem], prepared: Prepared) -> list[QWidget]:
        def toggle() -> None:
            self._unfolded ^= {name}
            self._worker.after_redraw(partial(self._show, prepared))

        if not problems:
            return []
        if name in self._unfolded:
            return [small_button(f"Hide {label}", toggle), *map(self._notice, problems)]
        return [small_button(f"Show {label}", toggle)]

    def _notice(self, problem: Problem) -> Notice:
        offers: list[Offer] = [
            (fix.label, partial(self.workspace.edit_choices, f"“{fix.label}”", fix.apply)) for fix in problem.fixes
        ]
        if (place := problem.place) and place.table:
            table = self.workspace.prepared.reading.table(place.table) if self.workspace.prepared else None
            if problem.code == "one_species" and table and table.kind is Kind.CAPTURES:
                offers.insert(0, ("Name the species…", partial(ask_species, self, table)))
            offers.insert(0, (f"Show {place.within or 'the table'}", partial(self.place_wanted.emit, place)))
        return Notice(problem.message, problem.severity, offers, narrow=True)


def ask_species(pane: Pane, table: Table) -> None:
    def named(name: str) -> None:
        pane.workspace.edit_choices("naming the species", lambda c: edits.set_constant(c, table, Role.SPECIES, name))

    ask_name(pane, "Name the species", f"Every record in {table.id} is of this species.", (), "", named)


def _urgency(problem: Problem) -> tuple[int, bool]:
    """Among the cautions, those that would change a number come first."""
    return list(Severity).index(problem.severity), not (problem.fixes or problem.code in _LOSSES)
