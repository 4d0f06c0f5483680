"""Replaces PyInstaller's own hook, which takes every plug-in, and with them GTK and Qt's network library."""

from pathlib import PurePath

from PyInstaller.utils.hooks.qt import add_qt6_dependencies

from installer.contents import is_wanted_plugin

hiddenimports, _plugins, _translations = add_qt6_dependencies(__file__)
binaries = [(source, target) for source, target in _plugins if is_wanted_plugin(PurePath(source))]
