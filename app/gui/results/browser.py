"""Stepping through the pages of a view, which are built off the GUI thread as they are asked for."""

from collections.abc import Mapping
from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QWidget
from shiboken6 import delete

from app.gui.results.page import PageView
from app.gui.widgets.basic import (
    Choice,
    Text,
    button,
    clear,
    column,
    panel,
    replace_content,
    row,
    scrolling,
    stretching,
    without_flags,
)
from app.gui.widgets.flow import Flow
from app.gui.workspace import Workspace
from app.home import log_fault
from estimators import Page, Result, Selector, View

_MANY_VALUES = 3
_CHROME = 160  # the height of the menus, the tabs, the selectors and the status bar


class Browser(QWidget):
    followed = Signal(object)
    asked = Signal(object)
    cited = Signal(object)
    turned = Signal(object)
    """The page of these choices is being built."""
    sheets_wanted = Signal(object)
    added = Signal(object, object, object)
    """Of a view, a page or a part of that page is wanted in the report."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._worker = workspace.new_worker()
        self.choices: dict[str, str] = {}
        """The latest value of each selector, by name, so that a species or session stays chosen from view to view."""
        self.menus: dict[str, Choice] = {}
        self.page: PageView | None = None
        self._shown: tuple[Result, View] | None = None
        self._selectors, self.area = Flow(), scrolling()
        # Were it to come and go as a page grows, each figure would be drawn twice.
        self.area.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOn)
        self.setLayout(stretching(column(self._selectors, self.area, spacing=6), 1))

    def show_view(self, result: Result, view: View, choices: Mapping[str, str], *, keep_place: bool = False) -> None:
        self._shown, self.choices = (result, view), dict(choices)
        self._clear_selectors()
        for selector in view.selectors:
            self._add_selector(selector, result.study.names if result.study else {})
        self._build(keep_place=keep_place)

    def show_words(self, title: str, *paragraphs: str) -> None:
        self._worker.cancel()
        self._shown = None
        self._clear_selectors()
        self._show(Page(title=title, reading=[title, *map(without_flags, paragraphs)]), keep_place=False)

    def _clear_selectors(self) -> None:
        clear(self._selectors)
        self.menus = {}

    def _add_selector(self, selector: Selector, names: Mapping[str, str]) -> None:
        held = self.choices.get(selector.name)
        value = held if held in selector.values else selector.initial or selector.values[0]
        of_species = selector.name in ("focal", "competitor")
        values = {each: names.get(each, each) if of_species else each for each in selector.values}
        menu = self.menus[selector.name] = Choice(values, lambda _: self._build()).show_value(value)
        menu.setAccessibleName(selector.label)
        parts: list[QWidget] = [Text(selector.label, wrap=False), menu]
        if len(selector.values) > _MANY_VALUES:
            for arrow, step, word in (("◀", -1, "Previous"), ("▶", 1, "Next")):
                parts.append(
                    stepper := button(arrow, partial(self._step, menu, step), hint=f"{word} {selector.label.lower()}")
                )
                stepper.setFixedWidth(26)
        self._selectors.addWidget(panel(row(*parts, spacing=3)))

    def _step(self, menu: Choice, step: int) -> None:
        menu.setCurrentIndex((menu.currentIndex() + step) % menu.count())
        self._build()

    def _build(self, *, keep_place: bool = True) -> None:
        if self._shown:
            view, chosen = self._shown[1], {name: menu.value for name, menu in self.menus.items()}
            self.choices = chosen
            self.turned.emit(chosen)
            show = partial(self._show, keep_place=keep_place)
            self._worker.start("Drawing", lambda _: view.page(**chosen), show, lambda error: show(_fault_page(error)))

    def _show(self, page: Page, *, keep_place: bool) -> None:
        if self.page and self.page.isHidden():
            delete(self.page)  # overtaken before it was ever seen
        notes, add = (
            (self._shown[0].notes, partial(self.added.emit, self._shown[1], page)) if self._shown else ((), None)
        )
        holder = self.area.widget() or self
        about = self._shown[0].about if self._shown else ""
        self.page = PageView(holder, page, notes, self.window().height() - _CHROME, add, about)
        self.page.sheets_wanted.connect(self.sheets_wanted)
        self.page.cited.connect(self.cited)
        self.page.followed.connect(self.followed)
        self.page.asked.connect(self.asked)
        self.page.revealed.connect(lambda widget: self.area.verticalScrollBar().setValue(widget.y() - 8))
        self.page.presentable.connect(partial(self._present, self.page, keep_place=keep_place))

    def _present(self, page: PageView, *, keep_place: bool) -> None:
        if keep_place and (place := self.area.verticalScrollBar().value()):
            # Room for the parts still to come, so that the same table stays in sight.
            page.setMinimumHeight(place + self.area.viewport().height())
            page.completed.connect(partial(page.setMinimumHeight, 0))
        replace_content(self.area, page, keep_place=keep_place)


def _fault_page(error: BaseException) -> Page:
    return Page(title="", reading=["This page could not be drawn.", f"{log_fault(error)} The other pages still work."])
