"""The options of an analysis, beside its result, which follows them."""

from functools import partial
from typing import Any

from PySide6.QtCore import Qt

from app.gui.methods.form import OptionForm
from app.gui.tab import Pane, TabContext
from app.gui.widgets.basic import Choice, column, replace_content, scrolling
from app.project.outcomes import title_of
from estimators import METHODS

_WIDTH = 350


class OptionsPane(Pane):
    def __init__(self, context: TabContext) -> None:
        super().__init__(context)
        self.form: OptionForm | None = None
        self.analysis = Choice(chosen=lambda _: self.refresh())
        self.analysis.setAccessibleName("Analysis")
        self._area = scrolling()
        self._area.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setLayout(column(self.analysis, self._area, spacing=6))
        self.setFixedWidth(_WIDTH)
        self.hide()

    def select(self, identity: str) -> None:
        self._list_analyses()
        self.analysis.show_value(identity)
        if self.isVisible():
            self.refresh()

    def refresh(self) -> None:
        self._list_analyses()
        if not (self.analysis.value and self.workspace.prepared):
            self._area.hide()
            return
        analysis, prepared = self.workspace.project.analysis(self.analysis.value), self.workspace.prepared
        study = prepared.study if analysis.is_copy else prepared.selected
        if self.is_new("form", analysis.id, study):
            self.form = OptionForm(METHODS[analysis.method], study, partial(self._change, analysis.id), brief=True)
            replace_content(self._area, self.form)
        if self.form and self.is_new("options", self.form, analysis.options):
            self.form.show_options(analysis.options)
        self._area.show()

    def _list_analyses(self) -> None:
        titles = {each.id: title_of(each) for each in self.workspace.project.chosen if each.method in METHODS}
        if self.is_new("analyses", titles):
            self.analysis.offer(titles)

    def _change(self, identity: str, name: str, value: Any) -> None:
        changed = self.workspace.project.with_option(identity, name, value).analysis(identity)
        self.workspace.run([changed], None, "changing an option")
