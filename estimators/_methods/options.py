"""The options that mean the same in every method."""

from dataclasses import replace

from estimators.method import Kind, Option

FOCAL = Option(
    "focal",
    Kind.MANY,
    "Species",
    "The species whose response is measured.",
    choices=lambda study: study.species,
    automatic="Every species in turn",
)
COMPETITORS = Option(
    "competitors",
    Kind.MANY,
    "Competitors",
    "The species that may affect it.",
    choices=lambda study: study.species,
    automatic="Each other species in turn",
)
SESSIONS = Option(
    "sessions",
    Kind.MANY,
    "Sessions",
    "For this method alone. The menus beside the question choose sessions for every method.",
    choices=lambda study: study.sessions,
    automatic="All that are selected",
    advanced=True,
)
MEASURE = Option(
    "measure",
    Kind.ONE,
    "Count",
    "Captures count an animal each time that it is caught. Individuals count it once, and need tags or recaptures.",
    choices={"individuals": "Individuals", "captures": "Captures"},
    automatic="Individuals where they can be known",
)
MEASURE_OR_ESTIMATE = replace(
    MEASURE,
    help=f"{MEASURE.help} Abundance and density add the animals never caught, and need tags and several nights.",
    choices={
        "individuals": "Individuals",
        "captures": "Captures",
        "abundance": "Abundance, from recaptures",
        "density": "Animals per hectare, from recaptures",
    },
)
PER_EFFORT = Option(
    "per_effort",
    Kind.FLAG,
    "Per 100 trap-nights",
    "Divide counts by trapping effort, so that places with more traps do not look richer.",
    automatic="Where effort is known",
)
CONFIDENCE = Option(
    "confidence",
    Kind.NUMBER,
    "Confidence level",
    "The coverage of intervals. At 0.95, a result is called significant when p is below 0.05.",
    default=0.95,
    limits=(0.5, 0.999),
    advanced=True,
)
DRAWS = Option(
    "draws",
    Kind.INTEGER,
    "Random draws",
    "How often the data are shuffled or resampled. More draws give steadier results and take longer.",
    default=999,
    limits=(99, 99_999),
    advanced=True,
)
SEED = Option(
    "seed",
    Kind.INTEGER,
    "Random seed",
    "The same seed gives the same random draws, and so the same result.",
    default=1,
    limits=(0, 2**31 - 1),
    advanced=True,
)
