"""From the user's files to a study: files, cells, tables, records, and the problems found on the way. No Qt.

`importing.read` does the work. `choices`, `edits`, `decisions`, `roles`, `problems` and `sources` use the standard
library alone, so that the window can open before pandas is loaded.
"""
