"""Your experiment: a line for each thing that a treatment did, beside a chart of sites against time."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import count

from PySide6.QtWidgets import QDoubleSpinBox, QGridLayout, QLineEdit, QWidget

from app.gui.tab import Pane, TabContext
from app.gui.widgets.basic import (
    STRETCH,
    Choice,
    Entry,
    Text,
    button,
    column,
    menu_button,
    panel,
    replace_content,
    row,
    scrolling,
    shortened,
    small_button,
    stretching,
)
from app.gui.widgets.dialogs import Checklist, FormDialog, NameBox
from app.gui.widgets.plot import PlotView
from app.project.experiment import UNSTATED, Design
from app.sheets.choices import TreatmentLine
from estimators import Study
from estimators._study.experiment import Act
from estimators.figure import Figure
from estimators.text import GROUP_SEPARATOR, counted

_ACTIONS: dict[str, str] = {
    Act.REMOVED: "was removed",
    Act.ADDED: "was added",
    Act.OTHER: "was applied (food, fire…)",
    Act.CONTROL: "nothing was done",
    UNSTATED: "not said: left out",
}
_LONGEST_NAME, _CHART_WIDTH, _ROW_HEIGHT = 24, 440, 15


class ExperimentPane(Pane):
    def __init__(self, context: TabContext) -> None:
        super().__init__(context)
        self._worker = self.workspace.new_worker()
        self._design: Design | None = None
        self.status = Text(size=1.15, bold=True, wrap=False)
        self.confirm = button("Yes, this is what I did", lambda: self._declare(self.design.lines), primary=True)
        self.confirm.hide()
        self._lines, self._chart = scrolling(), scrolling()
        self._chart.setMinimumWidth(_CHART_WIDTH)
        parts = row(self._lines, self._chart)
        parts.setStretch(0, 8)
        parts.setStretch(1, 5)
        self.setLayout(stretching(column(row(self.status, self.confirm, STRETCH), parts, margin=6), 1))

    @property
    def design(self) -> Design:
        assert self._design
        return self._design

    def refresh(self) -> None:
        if (prepared := self.workspace.prepared) and self.is_new("design", prepared.whole):
            self._worker.start("Laying out the experiment", lambda _: _laid_out(prepared.whole), self._show)

    def _show(self, found: tuple[Design, Figure | None]) -> None:
        self._design, chart = found
        design, is_declared = self.design, bool(len(self.design.study.experiment))
        self.status.setText(_status(design))
        self.confirm.setVisible(not is_declared and any(line.action for line in design.lines))
        view = PlotView(chart) if chart else QWidget()
        view.setMinimumHeight(min(_ROW_HEIGHT * len(design.study.sites) + 130, 4000) if chart else 0)
        replace_content(self._chart, view, keep_place=True)
        self._show_lines()

    def _show_lines(self) -> None:
        design, grid = self.design, QGridLayout()
        grid.setHorizontalSpacing(6)
        for at, line in enumerate(design.lines):
            for across, part in enumerate(self._parts(at, line)):
                if part:
                    grid.addWidget(part, at, across)
        grid.setColumnStretch(grid.columnCount(), 1)
        add = button("Add a treatment…", partial(self._ask_sites, None))
        tools = row(add, menu_button("Blocks", self._block_entries), STRETCH)
        replace_content(self._lines, panel(column(grid, *([tools] if design.study.sites else []), STRETCH, spacing=14)))

    def _parts(self, at: int, line: TreatmentLine) -> list[QWidget | None]:
        sites = self.design.sites_of(line.treatment)
        where = f"{shortened(line.treatment, _LONGEST_NAME)} ({counted(len(sites), 'site')})"
        place = button(where, partial(self._ask_sites, line.treatment), hint=f"{line.treatment}: {', '.join(sites)}")
        action = Choice(_ACTIONS, partial(self._choose_action, at)).show_value(line.action)
        action.setAccessibleName(f"What was done: {line.treatment}")
        if line.action in (Act.CONTROL, UNSTATED):
            return [Text("On", wrap=False), place, None, action]
        species = line.species or line.treatment
        dose = "" if line.dose is None else f" × {line.dose:g}"
        what = button(
            shortened(species, _LONGEST_NAME) + dose, partial(self._ask_species, at, line.action), hint=species
        )
        first, last = self._end(at, "first", "the start"), self._end(at, "last", "the end")
        more = small_button("and…", partial(self._ask_more, at), "This treatment did something else too")
        words = Text("from", wrap=False), Text("to", wrap=False)
        return [Text("On", wrap=False), place, what, action, words[0], first, words[1], last, more]

    def _end(self, at: int, end: str, blank: str) -> Choice:
        held = getattr(self.design.lines[at], end)
        sessions = {"": blank} | {name: name for name in (*self.design.study.sessions, held) if name}
        choice = Choice(sessions, lambda session: self._change(at, **{end: session})).show_value(held)
        choice.setAccessibleName(f"{end.capitalize()} session: {self.design.lines[at].treatment}")
        return choice

    def _choose_action(self, at: int, action: str) -> None:
        line = self.design.lines[at]
        if action in (Act.CONTROL, UNSTATED):
            self._change(at, action=str(action), species="", dose=None, first="", last="")
        elif line.species:
            self._change(at, action=str(action))
        else:
            self._ask_species(at, action).rejected.connect(self._show_lines)  # to put the menu back

    def _ask_more(self, at: int) -> None:
        lines = list(self.design.lines)
        lines.insert(at + 1, TreatmentLine(lines[at].treatment, UNSTATED))
        self._ask_species(at + 1, Act.REMOVED, lines)

    def _ask_species(self, at: int, action: str, lines: Sequence[TreatmentLine] = ()) -> FormDialog:
        lines, study = lines or self.design.lines, self.design.study
        line, held = lines[at], list(filter(None, lines[at].species.split(GROUP_SEPARATOR)))
        act = Choice({key: _ACTIONS[key] for key in (Act.REMOVED, Act.ADDED, Act.OTHER)}).show_value(action)
        species = Checklist({code: study.names.get(code, code) for code in study.species}, held)
        other = QLineEdit(GROUP_SEPARATOR.join(name for name in held if name not in study.species))
        other.setPlaceholderText("Such as Rabbits, Food or Fire")
        dose = QDoubleSpinBox(maximum=1e6, decimals=3, value=line.dose or 0)
        dose.setSpecialValueText("none")

        def answered() -> str | None:
            if not (names := [*species.ticked, *filter(None, [" ".join(other.text().split())])]):
                return "Tick a species, or name what it was."
            said = replace(line, action=str(act.value), species=GROUP_SEPARATOR.join(names), dose=dose.value() or None)
            self._declare([*lines[:at], said, *lines[at + 1 :]])
            return None

        fields = {"Species": species, "Or something not counted": other, "It": act, "Dose, if there were several": dose}
        return FormDialog(self, "What was changed", f"On the “{line.treatment}” sites:", fields, answered)

    def _ask_sites(self, treatment: str | None) -> None:
        design = self.design
        unused = [name for name in ("Control", "Removal") if name not in design.study.treatments]
        name = NameBox(unused, next(iter(unused), ""))
        sites = Checklist({site: site for site in design.study.sites}, design.sites_of(treatment) if treatment else ())

        def answered() -> str | None:
            if not treatment and not (name.name and sites.ticked):
                return "Name the treatment, and tick its sites."
            chosen = [*sites.ticked, *([] if treatment else design.sites_of(name.name))]
            self.workspace.edit_assignments(
                "a treatment's sites", lambda held: design.with_sites(held, treatment or name.name, chosen)
            )
            return None

        fields: dict[str, QWidget] = {"Sites": sites} if treatment else {"Name": name, "Sites": sites}
        intro = "A site that you tick has this treatment throughout. Its line says when it was in force."
        FormDialog(self, treatment or "A new treatment", intro, fields, answered)

    def _block_entries(self) -> Iterator[Entry]:
        blocks = self.design.blocks
        yield "Make a block…", self._ask_block
        yield (
            "No blocks",
            partial(self.workspace.edit_assignments, "blocks", lambda held: held.with_pair(blocks, ""))
            if blocks
            else None,
        )

    def _ask_block(self) -> None:
        blocks = self.design.blocks
        free = next(f"B{number}" for number in count(1) if f"B{number}" not in blocks.values())
        sites = Checklist(
            {site: f"{site} ({blocks[site]})" if site in blocks else site for site in self.design.study.sites}
        )

        def answered() -> str | None:
            if len(sites.ticked) < 2:
                return "Tick at least two sites."
            self.workspace.edit_assignments("a block", lambda held: held.with_pair(sites.ticked, free))
            return None

        intro = "Tick the sites that were matched with each other, and then given different treatments."
        FormDialog(self, f"Block {free}", intro, {"": sites}, answered)

    def _change(self, at: int, **fields: object) -> None:
        lines = self.design.lines
        self._declare([*lines[:at], replace(lines[at], **fields), *lines[at + 1 :]])  # type: ignore[arg-type]

    def _declare(self, lines: Sequence[TreatmentLine]) -> None:
        said = tuple(line for line in lines if line.action != UNSTATED)
        self.workspace.edit_choices("describing the experiment", partial(replace, experiment=said))


def _laid_out(study: Study) -> tuple[Design, Figure | None]:
    design = Design.of(study)
    return design, design.chart() if study.treatments else None


def _status(design: Design) -> str:
    if not design.study.sites:
        return "This page is for counts at treated and control sites, and the study has none."
    if not design.lines:
        return "If you removed or added anything, add a treatment for the control sites and one for the others."
    if len(design.study.experiment):
        return "The experiment is analysed as it is described here."
    if any(line.action for line in design.lines):
        return "This is a guess from your labels and records. Correct it, or confirm it."
    return "Say what was done under each treatment."
