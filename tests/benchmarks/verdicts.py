"""The verdict that the user reads, in simulated worlds of individual animals.

    python -m tests.benchmarks.verdicts [--studies 100] [--first-seed 0] [--world WORD]... [--papers]

It prints the tables of docs/trust.md. Every method that gives verdicts is run with no options, and they are compared.
"""

import argparse
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from estimators import METHODS, Selection, compare, run
from estimators._simulation.individuals import GRIDS, Competition, Landscape, Removal, Species, simulate

CENSUS = replace(GRIDS, spacing=15)
EXPERIMENT = replace(CENSUS, sessions=9)
BEFORE = 3
ANIMALS = (Species("Mouse", 30), Species("Vole", 20), Species("Shrew", 12, sigma=15, taste=-1))
SPELLS = Landscape(between_sites=0.3, between_sessions=0.4, within_site=0.3, persistence=0.8)


def each(**changes):
    return [replace(species, **changes) for species in ANIMALS]


DOUBLED = [replace(species, density=2 * species.density) for species in ANIMALS]
CROWDED = [replace(species, density=3 * species.density, g0=0.3) for species in ANIMALS]
MOSTLY_VOLES = [replace(species, density=n, g0=0.3) for species, n in zip(ANIMALS, (40, 90, 12), strict=True)]
TASTES = [replace(species, preference=liking) for species, liking in zip(ANIMALS, (3, 0.4, 1), strict=True)]
CENSUSES = {
    "Plain": {},
    "Lasting patches": {"landscape": Landscape(patchiness=0.8)},
    "Twice the animals": {"species": DOUBLED},
    "Nearly all traps full": {"species": CROWDED},
    "One night a session": {"design": replace(CENSUS, nights=1)},
    "Long good spells": {"landscape": SPELLS, "species": each(within_site=0.4)},
    "Two habitats": {"landscape": Landscape(habitats=("Wood", "Field"), within_site=0.3), "species": TASTES},
    "Missed visits, unequal nights": {"design": replace(CENSUS, unequal_effort=True), "missed_visits": 0.15},
    "Long lives, unequal catchability": {"species": each(survival=0.85, trap_spread=0.7)},
    "Three sites": {"design": replace(CENSUS, sites=3)},
    "Effect on survival": {"acts_on": "survival"},
    "Effect over the whole site": {"reach": None},
    "Twice the animals, adults selected": {"species": DOUBLED, "young": 0.6},
    "Passing patches that all like": {"landscape": Landscape(passing_patches=0.4)},
}
REMOVALS = {
    "Plain": {},
    "Richer treated sites, then a boom": {"removal": Removal("Vole", BEFORE, richer=1.6, boom=2)},
    "Uneven sites": {"species": each(between_sites=0.8)},
    "Nearly all traps full": {"species": CROWDED},
    "Long good spells": {"landscape": SPELLS, "species": each(within_site=0.4)},
    "Missed visits, unequal nights": {"design": replace(EXPERIMENT, unequal_effort=True), "missed_visits": 0.15},
    "Six sites": {"design": replace(EXPERIMENT, sites=6)},
    "No sessions before": {"removal": Removal("Vole", 0)},
    "Voles fill the traps, adults selected": {"species": MOSTLY_VOLES, "young": 0.6},
}
PAPERS = ("static", "dynamic")
HEADINGS = ("False claim, no effect", "False claim, one effect", "Found", "Wrong direction", "Denied")


def with_ages(study, young, seed):
    """That share of the animals are juveniles, which are caught like the rest."""
    tags = study.captures["tag"].array
    is_young = np.random.default_rng(seed).random(len(tags.categories)) < young
    ages = pd.Categorical(np.where(is_young, "juvenile", "adult")[tags.codes], ["", "juvenile", "adult"])
    return replace(study, captures=study.captures.assign(age=ages))


def verdicts(world, real, seed):
    """Two species that do not interact, or three of which the vole costs the mouse half an animal."""
    world = dict(world)
    effect = Competition("Mouse", "Vole", 0.5, world.pop("reach", 20), world.pop("acts_on", "settlement"))
    species, young = world.pop("species", ANIMALS), world.pop("young", 0)
    study = simulate(species if real else species[:2], [effect] if real else [], **world, seed=[seed, real]).study
    if young:
        study = Selection("age=adult").apply(with_ages(study, young, seed))
    overview = compare([run(id, study) for id, m in METHODS.items() if m.basis and not m.obstacle(study)])
    return {(row.focal, row.competitor): row.verdict for row in overview.verdicts.itertuples()} if overview else {}


def scored(world, seed):
    claims = ("harm", "benefit", "apart", "together")
    none, real = verdicts(world, False, seed), verdicts(world, True, seed)
    forward, back = real.pop(("Mouse", "Vole"), None), real.pop(("Vole", "Mouse"), None)
    return (
        any(verdict in claims for verdict in none.values()),
        any(verdict in claims for verdict in real.values()) or bool({forward, back} & {"benefit", "together"}),
        forward in ("harm", "apart"),
        back == "harm",
        forward == "small",
    )


def unadjusted(world, seed):
    """The share of each paper's own tests that are significant, where no species affects another."""
    world = dict(world)
    study = simulate(world.pop("species", ANIMALS), **world, seed=[seed, 0]).study
    tables = [run(id, study).estimates.query("quantity == 'competition'") for id in PAPERS]
    return [(table["p"].dropna() < 0.05).mean() for table in tables]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--studies", type=int, default=100, help="with, and again without, an effect in each world")
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--world", action="append", help="a word of its name, or census or removal")
    parser.add_argument("--papers", action="store_true", help="the false alarms of the unadjusted tests instead")
    asked = parser.parse_args()
    seeds = range(asked.first_seed, asked.first_seed + asked.studies)
    kinds = {
        "Census": (CENSUSES, {"design": CENSUS}),
        "Removal": (REMOVALS, {"design": EXPERIMENT, "removal": Removal("Vole", BEFORE)}),
    }
    with ProcessPoolExecutor() as pool:
        if asked.papers:
            print("| World | Static | Dynamic |\n|---|---|---|")
            for name in ("Plain", "Lasting patches", "Nearly all traps full", "Long good spells"):
                shares = np.mean(
                    list(pool.map(partial(unadjusted, {"design": CENSUS} | CENSUSES[name]), seeds)), axis=0
                )
                print(f"| {name} | {' | '.join(f'{100 * share:.0f}' for share in shares)} |", flush=True)
            return
        for kind, (worlds, usual) in kinds.items():
            print(f"\n| {kind} | {' | '.join(HEADINGS)} |\n|{'---|' * (len(HEADINGS) + 1)}")
            for name, world in worlds.items():
                if any(word.lower() in f"{kind} {name}".lower() for word in asked.world or [""]):
                    shares = np.mean(list(pool.map(partial(scored, usual | world), seeds)), axis=0)
                    print(f"| {name} | {' | '.join(f'{100 * share:.0f}' for share in shares)} |", flush=True)


if __name__ == "__main__":
    main()
