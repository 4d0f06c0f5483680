"""One drawing path for figures, on the screen and in files."""
