"""A message said in place, with the buttons that deal with it."""

from collections.abc import Callable, Iterable

from PySide6.QtWidgets import QFrame

from app.gui.widgets.basic import STRETCH, Text, button, column, row

Offer = tuple[str, Callable[[], object]]
"""A button's label, and what it does."""

_LEADS = {"info": "Note", "caution": "Caution", "stop": "Problem"}
_MOST_LETTERS_BESIDE = 48


class Notice(QFrame):
    """`tone` is info, caution or stop. It is also written out, for those who cannot tell the colours apart."""

    def __init__(self, text: str, tone: str = "info", offers: Iterable[Offer] = ()) -> None:
        super().__init__()
        self.text = text
        self.setProperty("tone", str(tone))
        lead = Text(_LEADS[tone], bold=True, wrap=False)
        lead.setMinimumWidth(lead.fontMetrics().horizontalAdvance(_LEADS["stop"]) + 2)
        buttons = [button(label, action) for label, action in offers]
        words = column(Text(text).selectable(), spacing=4)
        layout = row(lead, margin=6)
        layout.addLayout(words, 1)
        if sum(len(each.text()) for each in buttons) <= _MOST_LETTERS_BESIDE:
            layout.addLayout(row(*buttons, spacing=4))
        else:
            for start in range(0, len(buttons), 3):
                words.addLayout(row(*buttons[start : start + 3], STRETCH, spacing=4))
        self.setLayout(layout)
