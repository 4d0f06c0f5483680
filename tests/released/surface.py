"""All that a program may rely on, a line for each thing.

    python -m tests.released.surface

adds what is new to surface.txt. It never takes a line away.
"""

import ast
import inspect
from dataclasses import fields, is_dataclass
from enum import Enum
from pathlib import Path

import estimators
from app.cli import arguments
from estimators import METHODS, figure, text

RECORD = Path(__file__).with_suffix(".txt")


def recorded():
    return set(RECORD.read_text("utf-8").splitlines())


def present():
    return {*_names(), *_methods(), *_note_codes(), *_flags()}


def _names():
    shapes = {n: v for n, v in vars(figure).items() if getattr(v, "__module__", "") == figure.__name__ or n.isupper()}
    public = {f"estimators.{name}": getattr(estimators, name) for name in estimators.__all__}
    public |= {f"estimators.figure.{name}": value for name, value in shapes.items() if name != "KW_ONLY"}
    public |= {f"estimators.text.{name}": getattr(text, name) for name in text.__all__}
    for name, value in public.items():
        yield name
        if inspect.isfunction(value) or is_dataclass(value):
            yield from _parameters(name, value)
        if isinstance(value, type):
            yield from _members(name, value)


def _members(name, kind):
    if issubclass(kind, Enum):
        yield from (f"{name}.{member.name} = {member.value}" for member in kind)
        return
    own = {*vars(kind), *(field.name for field in fields(kind))} if is_dataclass(kind) else vars(kind)
    for member in own:
        if not member.startswith("_"):
            yield f"{name}.{member}"
            if inspect.isroutine(value := getattr(kind, member, None)) and callable(value):
                yield from _parameters(f"{name}.{member}", value)


def _parameters(name, function):
    for place, parameter in enumerate(inspect.signature(function).parameters.values()):
        placed = parameter.kind in (parameter.POSITIONAL_ONLY, parameter.POSITIONAL_OR_KEYWORD)
        optional = parameter.default is not parameter.empty
        yield f"{name}({parameter.name})" + f" at {place}" * placed + " optional" * optional


def _methods():
    for method in METHODS.values():
        yield from (f"{method.id} reports {quantity}" for quantity in method.quantities)
        for option in method.options:
            yield f"{method.id} takes {option.name}: {option.kind}, by default {option.default}"
            if not callable(option.choices):
                yield from (f"{method.id} takes {option.name}={choice}" for choice in option.choices)


def _note_codes():
    """Those that are written out where the note is made."""
    for path in Path(estimators.__file__).parent.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            match node:
                case ast.Call(func=ast.Name(id="Note" | "NotEstimable"), args=[ast.Constant(value=code), *_]):
                    yield f"note {code}"


def _flags():
    for parser in (arguments._window(), arguments._census(), arguments._analyse()):
        yield from (f"{parser.prog} {flag}" for action in parser._actions for flag in action.option_strings)


if __name__ == "__main__":
    RECORD.write_text("".join(f"{line}\n" for line in sorted(recorded() | present())), "utf-8", newline="\n")
