"""The question at the top of the Estimators tab: "Do [species] and [species] compete?"."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

from PySide6.QtWidgets import QFrame

from app.gui.methods.selection import SelectionMenus
from app.gui.widgets.basic import Choice, Text, button, column, panel, row
from app.gui.widgets.flow import Flow
from app.project.selecting import Conditions, Offer
from estimators import METHODS, Study
from estimators._verdicts.names import Names, members
from estimators._verdicts.question import THE_OTHERS, proposed, removed_in, species_of
from estimators._verdicts.verdict import Pair

_SIZE = 1.25


@dataclass(frozen=True)
class Candidates:
    """What a study can be asked about. It is worked out off the GUI thread."""

    names: Mapping[str, str]
    removed: tuple[str, ...]
    proposed: Pair | None

    @classmethod
    def of(cls, study: Study) -> "Candidates":
        removed, called = removed_in(study), Names(study.names)
        labels = dict.fromkeys([*removed, *species_of(study, METHODS.values())])
        names = {label: called.brief(label) for label in labels}
        return cls(names, tuple(removed), proposed(study, METHODS.values()))


class QuestionBar(QFrame):
    def __init__(
        self, ask: Callable[[Pair], object], scan: Callable[[], object], select: Callable[[Conditions], object]
    ) -> None:
        super().__init__()
        self.setProperty("card", "plain")
        self._candidates = Candidates({}, (), None)
        self._picked: Pair | None = None
        self.first, self.second = Choice(chosen=self._pick), Choice(chosen=self._pick)
        for menu, name in ((self.first, "First species"), (self.second, "Second species")):
            menu.setAccessibleName(name)
            menu.setFont(Text(size=_SIZE).font())
        self.ask = button("Find out", lambda: ask((self.first.value, self.second.value)), primary=True)
        self.ask.setFont(self.first.font())
        hint = "Test every pair. The more pairs are tested, the stronger the evidence on each must be."
        self.scan = button("Scan all species", scan, hint=hint)
        self.selection = SelectionMenus(self, select)
        self._compete, self._among, self._mark = map(_word, ("compete,", "among", "?"))
        self._pair = panel(row(_word("Do"), self.first, _word("and"), self.second, self._compete))
        animals, places, times = self.selection.buttons.values()
        for which in (animals, places, times):
            which.setFont(self.first.font())
        phrases = (self._among, animals), (_word("at"), places), (_word("in"), times, self._mark)
        self._scopes = [panel(row(*parts)) for parts in phrases]
        self._buttons = panel(row(self.ask, self.scan))
        self.setLayout(column(Flow(self._pair, *self._scopes, self._buttons), margin=10))
        self.hide()

    def offer(self, candidates: Candidates, asked: Pair | None) -> None:
        """The user's own pick outlasts a change of selection."""
        self._candidates = candidates
        held = (pair for pair in (self._picked, asked) if pair and set(pair) - {THE_OTHERS} <= set(candidates.names))
        if pair := next(held, candidates.proposed):
            self.first.offer(candidates.names)
            self.first.show_value(pair[0])
            self._offer_second()
            self.second.show_value(pair[1])
        self.scan.setVisible(len(candidates.names) > 2)

    def show_selection(self, offer: Offer, saved: Conditions) -> None:
        """With one species there is no question to ask, but the methods below still take the selection."""
        askable, selectable = self._candidates.proposed is not None, bool(offer.facets or saved)
        self.selection.show(offer, saved)
        for part in (self._pair, self._buttons):
            part.setVisible(askable)
        for part in self._scopes:
            part.setVisible(selectable)
        self._compete.setText("compete," if selectable else "compete?")
        self._among.setText("among" if askable else "Analyse")
        self._mark.setVisible(askable)
        self.setVisible(askable or selectable)

    def _pick(self, _: str) -> None:
        self._offer_second()
        self._picked = self.first.value, self.second.value

    def _offer_second(self) -> None:
        first, candidates = self.first.value, self._candidates
        apart = {n: name for n, name in candidates.names.items() if set(members(n)).isdisjoint(members(first))}
        self.second.offer(({THE_OTHERS: "the other species"} if first in candidates.removed else {}) | apart)


def _word(text: str) -> Text:
    return Text(text, size=_SIZE, bold=True, wrap=False)
