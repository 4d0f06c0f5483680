"""What a species, or a group of species that were removed together, is called in a sentence."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field

from estimators._text.labels import GROUP_SEPARATOR
from estimators._text.words import listed

_PLURAL = re.compile(r"(?i)(?:[a-z](?:t|d|w|b|k|g|le|ee|er|el)s|\bmice)$")


def members(competitor: str) -> list[str]:
    return competitor.split(GROUP_SEPARATOR)


@dataclass(frozen=True, eq=False)
class Names:
    full: Mapping[str, str] = field(default_factory=dict)
    """By code, where a species list gives them."""

    def __call__(self, label: str) -> str:
        return listed([self.full.get(code, code) for code in members(label)], 4)

    def again(self, label: str) -> str:
        """For a second mention, in which a group is not spelt out."""
        return "them" if GROUP_SEPARATOR in label else self(label)

    def is_plural(self, label: str) -> bool:
        """Of a group, or a name such as “Ants”. Latin names end in s too, so only common endings count."""
        return GROUP_SEPARATOR in label or bool(_PLURAL.search(self(label)))

    def brief(self, label: str) -> str:
        """For a menu or a table. A group goes by its codes."""
        return label if GROUP_SEPARATOR in label else self(label)

    def doing(self, label: str, verb: str) -> str:
        """Such as `Vole harms`, or `Rat and Vole together harm`."""
        if GROUP_SEPARATOR in label:
            return f"{self(label)} together {verb}"
        return f"{self(label)} {verb}{'' if self.is_plural(label) else 's'}"
