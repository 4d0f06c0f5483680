"""What a method declares so that its estimates can become verdicts."""

from dataclasses import dataclass
from enum import IntEnum

PUBLISHED = "competition"
ADJUSTED = "competition_adjusted"


class Rank(IntEnum):
    """The order in which kinds of evidence are believed."""

    REMOVAL = 0
    ENCLOSURE = 1
    GROWTH = 2
    HABITAT_CHOICE = 3
    ASSOCIATION = 4


@dataclass(frozen=True, kw_only=True)
class Basis:
    """What a method's coefficient measures, where it goes wrong, and how much weight it can bear.

    name: the method's title.
    measures: what the coefficient says, as a phrase.
    unit: the scale of the coefficient, worded to follow a number.
    bias: why the paper's own estimate can mislead, worded to follow "because".
    source: whose method gives that estimate, such as "Morris (1989)".
    remedy: what would help where the data cannot tell, as a sentence that is true of this study.
    quantity: the estimate, over all sessions, on which the verdict rests. Above zero is harm.
    percent: for an experiment, the quantity that gives the effect as a percentage of the focal species' own density.
        Only its interval can show that an effect is small.
    uncounted: the percentage on which the verdict rests instead, where the competitor was not counted. Nothing then
        shows that the removal worked, so no effect is called small.
    counted: what its percentages are of.
    unreplicated: the competitors whose treatment, or whose control, had a single site.
    assumption: the code of the note that says what experiment was assumed. Without that note, it was declared.
    suggestion: a quantity to mention, without a verdict, where `quantity` has no test.
    cautions: the codes of those of the method's notes that could change the answer, the gravest first.
    directed: whether simulation has shown that it tells which of the two species gives way.
    undirected: species that are missed too often for that; a pair with one of them is only ever associated.
    """

    name: str
    rank: Rank
    measures: str
    unit: str = "animals of its own kind per competitor"
    bias: str = ""
    source: str = ""
    remedy: str
    quantity: str = ADJUSTED
    percent: str = ""
    uncounted: str = ""
    unreplicated: frozenset[str] = frozenset()
    assumption: str = ""
    counted: str = "numbers"
    suggestion: str = ""
    cautions: tuple[str, ...] = ()
    directed: bool = False
    undirected: frozenset[str] = frozenset()

    @property
    def experimental(self) -> bool:
        """Whether the competitor's numbers were set by the ecologist."""
        return self.rank <= Rank.ENCLOSURE


@dataclass(frozen=True)
class Aside:
    """A quantity that speaks of a pair but is no test of it."""

    quantity: str
    measures: str
