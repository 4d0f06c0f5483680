"""The project: one immutable value, its edits, what follows from it, and its file. No Qt."""
