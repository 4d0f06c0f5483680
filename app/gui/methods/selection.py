"""The three menus beside the question: which animals, which sites and which sessions."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLineEdit, QWidget

from app.gui.methods.time_line import SessionRange
from app.gui.widgets.basic import (
    STRETCH,
    Choice,
    Entry,
    Text,
    clear,
    column,
    escape_mnemonics,
    menu_button,
    panel,
    row,
    tooltip,
)
from app.gui.widgets.dialogs import Checklist, FormDialog
from app.project.selecting import Conditions, Offer, with_condition, without
from estimators import AnalysisError
from estimators._study.conditions import Condition, in_words
from estimators._study.facets import Holder, Scope

_WIDEST = 250
_MOST_LISTED = 2000  # values of a column, beyond which a list is of no use
_BY_COLUMN = {
    Scope.ANIMALS: "By mass, species or another column…",
    Scope.PLACES: "Choose sites, or by another column…",
    Scope.TIMES: "By month, year or another column…",
}
_MEANING = {
    Scope.ANIMALS: "Animals that are left out are not counted, but they still filled their traps.",
    Scope.PLACES: "A place that is left out takes its trapping effort with it.",
    Scope.TIMES: "A time that is left out takes its trapping effort with it.",
}


class SelectionMenus:
    def __init__(self, parent: QWidget, changed: Callable[[Conditions], object]) -> None:
        self._parent, self._changed = parent, changed
        self._offer, self._saved = Offer({}, (), {}), Conditions()
        self.buttons = {scope: menu_button("", partial(self._entries, scope)) for scope in Scope}
        for scope, made in self.buttons.items():
            made.setAccessibleName(f"Which {scope}")

    def show(self, offer: Offer, saved: Conditions) -> None:
        self._offer, self._saved = offer, saved
        for scope, made in self.buttons.items():
            words = in_words(scope, self._own(scope))
            made.setText(escape_mnemonics(made.fontMetrics().elidedText(words, Qt.TextElideMode.ElideRight, _WIDEST)))
            made.setToolTip(tooltip(f"{words[0].upper()}{words[1:]}. {_MEANING[scope]}"))

    def _own(self, scope: Scope) -> list[Condition]:
        return self._offer.conditions(self._saved, scope)

    def _entries(self, scope: Scope) -> Iterator[Entry]:
        """A ticked entry is in force, and a click takes it back."""
        own = self._own(scope)
        yield _ticked(in_words(scope, []).capitalize(), not own), partial(self._changed, without(self._saved, own))
        usual = {condition: words for words, condition in self._offer.usual(scope)}
        for condition in dict.fromkeys([*usual, *own]):
            words = usual.get(condition) or in_words(scope, [condition])
            changed = without(self._saved, [condition]) if condition in own else with_condition(self._saved, condition)
            yield _ticked(words[0].upper() + words[1:], condition in own), partial(self._changed, changed)
        if scope is Scope.TIMES and len(self._offer.sessions) > 1:
            yield "From … to, on a time line…", self._ask_run
        if self._columns(scope):
            yield _BY_COLUMN[scope], partial(self._ask_column, scope)

    def _columns(self, scope: Scope) -> list[str]:
        own = self._offer.within(scope)
        return [n for n, facet in own.items() if n != "date" and (facet.is_number or len(facet.labels) <= _MOST_LISTED)]

    def _ask_run(self) -> None:
        runs = [each for each in self._own(Scope.TIMES) if each.column in ("date", "session")]
        chosen = [True] * len(self._offer.sessions)
        with suppress(AnalysisError):  # a run that no longer fits the data starts afresh
            for each in runs:
                if (facet := self._offer.facets[each.column]).holder is Holder.SESSION:
                    chosen = each.kept(facet).tolist()
        field = SessionRange(self._offer.sessions, chosen)

        def answered() -> None:
            self._changed(with_condition(without(self._saved, runs), field.condition))

        intro = "Drag along the time line, or give the two ends. Each bar is a session, and its height is the catch."
        FormDialog(self._parent, "Which sessions?", intro, {"": field}, answered)

    def _ask_column(self, scope: Scope) -> None:
        field = ColumnValues(self._offer, self._columns(scope), self._own(scope))

        def answered() -> str | None:
            try:
                self._changed(with_condition(self._saved, field.condition))
            except AnalysisError as error:
                return str(error)
            return None

        FormDialog(self._parent, f"Which {in_words(scope, []).split()[-1]}?", _MEANING[scope], {"": field}, answered)


class ColumnValues(QWidget):
    """Keep, or leave out, some labels of a column or a range of its numbers."""

    def __init__(self, offer: Offer, columns: list[str], held: list[Condition]) -> None:
        super().__init__()
        self._offer, self._held = offer, {condition.column: condition for condition in held}
        self.keep = Choice({True: "Keep only", False: "Leave out"})
        self.name = Choice(columns, lambda _: self._show_values())
        self.labels = Checklist({})
        self.limits: list[QLineEdit] = []
        self._values = column()
        self.setLayout(column(row(self.keep, Text("by", wrap=False), self.name, STRETCH), self._values))
        self._show_values()

    @property
    def condition(self) -> Condition:
        """Raises `AnalysisError`, saying what to give."""
        facet = self._offer.facets[self.name.value]
        ends = [box.text().strip().replace(",", ".").replace("−", "-") for box in self.limits]
        if not (any(ends) or self.labels.ticked):
            raise AnalysisError("Give at least one of the two limits." if ends else "Tick at least one.")
        values = ("..".join(ends),) if ends else tuple(filter(self.labels.ticked.__contains__, facet.labels))
        condition = Condition(facet.name, values, self.keep.value)
        if not condition.kept(facet).any():
            raise AnalysisError("That would leave nothing. Choose more widely.")
        return condition

    def _show_values(self) -> None:
        facet, held = self._offer.facets[self.name.value], self._held.get(self.name.value)
        self.keep.show_value(held.keep if held else True)
        clear(self._values)
        if facet.is_number:
            self.labels = Checklist({})
            ends = facet.values.min(), facet.values.max()
            self.limits = [QLineEdit(placeholderText=f"{end:.10g}") for end in ends]
            for box, text in zip(self.limits, held.values[0].split("..") if held else (), strict=False):
                box.setText(text)
            between = row(Text("From", wrap=False), self.limits[0], Text("to", wrap=False), self.limits[1])
            self._values.addWidget(panel(column(between, STRETCH)))
        else:
            names = self._offer.names if facet.name == "species" else {}
            self.labels = Checklist({each: names.get(each, each) for each in facet.labels}, held.values if held else ())
            self.limits = []
            self._values.addWidget(self.labels)


def _ticked(words: str, on: bool) -> str:
    return f"{words}  ✓" if on else words
