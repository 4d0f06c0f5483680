"""The flags of the command line. Programs rely on them, so they are added to and never changed."""

import argparse
import math
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from app import __version__
from app.sheets.roles import DATE_ORDERS


class Refusal(Exception):
    """The command cannot go on without a decision. The message names the cause and the remedy."""


def parse(arguments: Sequence[str]) -> argparse.Namespace:
    commands = {"check": _check, "census": _census, "analyse": _analyse, "analyze": _analyse}
    if arguments and arguments[0] in commands:
        return commands[arguments[0]]().parse_intermixed_args(arguments[1:])
    return _window().parse_args(arguments)


def _parser(command: str, description: str) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        f"sympatry {command}".strip(),
        description=description,
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    parser.set_defaults(command=command)
    parser.add_argument("files", nargs="*", metavar="FILE", help="sheets (.xlsx, .xls, .ods, .csv) or a project")
    return parser


def _window() -> argparse.ArgumentParser:
    parser = _parser(
        "",
        "Do these species compete, where, and how far can you trust that?\n\n"
        "  sympatry [FILE...]           open the window\n"
        "  sympatry check FILE...       show what the sheets leave open\n"
        "  sympatry census FILE...      print the cleaned census as CSV\n"
        "  sympatry analyse FILE...     run estimators\n\n"
        "Each command has its own --help.",
    )
    parser.add_argument("--self-test", action="store_true", help="check that this installation works")
    parser.add_argument("--version", action="version", version=f"Sympatry {__version__}")
    return parser


def _reading(command: str, description: str) -> argparse.ArgumentParser:
    parser = _parser(command, description)
    add = parser.add_argument
    add("--example", nargs="?", const="", metavar="NAME", help="use a bundled, simulated example in place of files")
    add("--map", action="append", default=[], type=_setting, metavar="ROLE=COLUMN", help="say what a column holds")
    add("--sheet", action="append", default=[], metavar="NAME", help="read only this sheet (repeatable)")
    add("--dates", choices=list(DATE_ORDERS), help="how to read dates such as 03/04/2024")
    answer = "answer a question that `sympatry check` asks (repeatable)"
    add("--answer", action="append", default=[], type=_setting, metavar="QUESTION=ANSWER", help=answer)
    add("--spacing", type=_metres, metavar="METRES", help="the distance between traps, where there are no coordinates")
    only = "select animals, places or times: COLUMN=A,B or COLUMN=FIRST..LAST or COLUMN!=A (repeatable)"
    add("--only", action="append", default=[], metavar="COLUMN=VALUES", help=only)
    return parser


def _check() -> argparse.ArgumentParser:
    parser = _reading("check", "Print the questions about the sheets, and what each answer would give.")
    parser.add_argument("--json", action="store_true", help="print them as JSON")
    return parser


def _census() -> argparse.ArgumentParser:
    parser = _reading("census", "Print every species' count in every habitat of every site and session, as CSV.")
    parser.add_argument("--histories", type=Path, metavar="OUT.zip", help="write input for secr and MARK instead")
    return parser


def _analyse() -> argparse.ArgumentParser:
    parser = _reading("analyse", "Run the named methods; else a project's analyses, or all that the data allow.")
    add = parser.add_argument
    add("--pair", metavar="A,B", help="ask whether these two species compete, in place of scanning them all")
    add("--method", action="append", default=[], metavar="ID", help="run this method (repeatable)")
    add("--set", action="append", default=[], type=_setting, metavar="OPTION=VALUE", help="lists are comma-separated")
    add("--list-methods", action="store_true", help="list the methods and their options")
    add("--json", action="store_true", help="print the estimates and notes as JSON")
    add("--report", action="append", default=[], type=Path, metavar="OUT.{pdf,docx,html,xlsx}", help="write a report")
    add("--full", action="store_true", help="make it the long report, with a chapter for each analysis")
    add("--save", type=Path, metavar="OUT.sympatry", help="save the project")
    return parser


def _metres(text: str) -> float:
    with suppress(ValueError):
        if 0 < float(text) < math.inf:
            return float(text)
    raise argparse.ArgumentTypeError(f"give a number of metres above 0, such as 12.5, not “{text}”")


def _setting(text: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not (equals and name.strip() and value.strip()):
        raise argparse.ArgumentTypeError(f"write it as NAME=VALUE, not “{text}”")
    return name.strip(), value.strip()
