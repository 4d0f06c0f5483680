"""Giving species, sites or sessions a new name, by which they are also merged."""

from collections.abc import Iterable, Sequence

from app.gui.tab import Pane
from app.gui.widgets.dialogs import ask_name
from app.sheets import edits
from app.sheets.roles import Role
from estimators.text import listed


def ask_rename(pane: Pane, role: Role, labels: Sequence[str], in_use: Iterable[str]) -> None:
    noun = role.label.lower()

    def rename(name: str) -> None:
        pane.workspace.edit_choices(f"renaming a {noun}", lambda choices: edits.rename(choices, role, labels, name))

    intro = f"A new name for {listed(labels)}. Those with the same name are counted as one {noun}."
    ask_name(pane, "Rename or merge", intro, in_use, labels[0], rename)
