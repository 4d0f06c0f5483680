"""Removal experiments (Shenbrot and Krasnov 2002)."""

from dataclasses import replace

from estimators._methods.options import (
    COMPETITORS,
    CONFIDENCE,
    DRAWS,
    FOCAL,
    MEASURE_OR_ESTIMATE,
    PER_EFFORT,
    SEED,
    SESSIONS,
)
from estimators._methods.removal.analysis import removal
from estimators._methods.removal.comparison import QUANTITIES
from estimators._methods.removal.design import missing_design
from estimators._methods.removal.verdict import TITLE, basis
from estimators._study.proposal import competitors
from estimators.method import Kind, Method, Option

_REMOVED = replace(
    COMPETITORS,
    label="Species removed",
    help="The species that was taken out or fenced out. Several that were removed together are added up.",
    choices=lambda study: tuple(dict.fromkeys([*study.species, *(n for c in competitors(study) for n in c.species)])),
    automatic="As in your experiment",
    advanced=True,
)
_TREATED = Option(
    "treated",
    Kind.MANY,
    "Removal treatment",
    "The treatment of the sites from which the species was removed.",
    choices=lambda study: study.treatments,
    automatic="As in your experiment",
    advanced=True,
)
_CONTROL = Option(
    "control",
    Kind.MANY,
    "Control treatment",
    "The treatment of the sites that were left alone.",
    choices=lambda study: study.treatments,
    automatic="As in your experiment",
    advanced=True,
)
_BEFORE = Option(
    "before",
    Kind.MANY,
    "Sessions before removal",
    "Each site is compared with its own numbers in these sessions, so that richer sites do not pass for an effect.",
    choices=lambda study: study.sessions,
    automatic="As in your experiment",
    advanced=True,
)
_UNIT = Option(
    "unit",
    Kind.ONE,
    "Count by",
    "What the differences of means and the Mann–Whitney test compare. Every verdict takes whole sites as replicates.",
    choices={"station": "Station", "site": "Site"},
    automatic="Site, unless a treatment has under four",
    advanced=True,
)
_SINGLE_CATCH = Option(
    "single_catch",
    Kind.FLAG,
    "A trap holds one animal",
    "A removal then leaves more traps open for other species, which the verdict allows for.",
    automatic="Unless the catch shows that they hold several",
    advanced=True,
)

METHOD = Method(
    id="removal",
    title=TITLE,
    question="When one species is removed, do the others increase?",
    needs=(
        "Counts on removal sites and on control sites, at least two of each for a test. "
        "Say what was done under “Your experiment”, in the Habitats tab."
    ),
    function=removal,
    basis=basis,
    missing=missing_design,
    options=(
        FOCAL,
        _REMOVED,
        _TREATED,
        _CONTROL,
        _BEFORE,
        SESSIONS,
        _UNIT,
        replace(MEASURE_OR_ESTIMATE, advanced=True),
        replace(PER_EFFORT, advanced=True),
        _SINGLE_CATCH,
        CONFIDENCE,
        DRAWS,
        SEED,
    ),
    quantities=QUANTITIES,
    assumptions=(
        "Without the removal, treated and control sites would have changed alike. Random assignment ensures that.",
        "Sites are independent: animals do not move from one to another.",
        "The removal changes nothing else. A fence, for example, lets the other species through.",
    ),
    references=(
        "Shenbrot, G. and Krasnov, B. 2002. Can interaction coefficients be determined from census data? Testing two "
        "estimation methods with Negev Desert rodents. Oikos 99: 47–58.",
        "Wedderburn, R. W. M. 1974. Quasi-likelihood functions, generalized linear models, and the Gauss–Newton "
        "method. Biometrika 61: 439–447.",
    ),
)
