"""How often the verdict of an experiment is wrong, and how often it finds a real effect, in simulated studies.

    python -m tests.benchmarks.removal [STUDIES [SEED [WORLD ...]]]

Each world is run with no competition, and with a real effect: mice are 50% commoner without voles or, in the worlds of
animals, each vole costs them 0.5 of an animal. The experiment is declared, and the verdict is that on one named pair.
In the worlds of counts, one simulated study holds many independent kinds of mouse, each of which stands for an
experiment of its own.
"""

import sys
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from estimators import Study, run
from estimators._simulation.individuals import GRIDS, Competition, Removal, Species, simulate
from estimators._study.experiment import Manipulation, as_table
from estimators._verdicts.pair import SMALL_PERCENT

EFFECT = 0.5


def declaration(before, label="Vole removal", last=""):
    return as_table(
        [Manipulation("Control", "control"), Manipulation(label, "removed", "Vole", first=str(before + 1), last=last)]
    )


@dataclass(frozen=True)
class Counts:
    """Poisson counts about means that vary by site, session and spell. Voles take a share of the mice.

    reopened: sessions after the removal has ended. crossover: the arms change places halfway.
    block_sd: of blocks, each with one site of each arm. empty: the share of sites that each kind of mouse never uses.
    food: the factor by which food, given to every other site from the start of the removal, multiplies the mice.
    """

    treated: int = 4
    controls: int = 4
    before: int = 3
    after: int = 4
    mean: float = 20
    site_sd: float = 0.3
    spell_sd: float = 0.2
    persistence: float = 0.0
    richer: float = 1.0
    boom: float = 1.0
    missed: float = 0.0
    left: float = 0.1
    reopened: int = 0
    crossover: bool = False
    block_sd: float = 0.0
    empty: float = 0.0
    food: float = 1.0

    batch = 100

    def study(self, effect, seed):
        random, sites = np.random.default_rng(seed), self.treated + self.controls
        sessions = self.before + self.after + self.reopened
        spells = random.normal(0, self.spell_sd, (sessions, self.batch + 1, sites))
        for session in range(1, sessions):
            spells[session] *= np.sqrt(1 - self.persistence**2)
            spells[session] += self.persistence * spells[session - 1]
        session, site = np.indices((sessions, sites))
        treated, after = site < self.treated, (session >= self.before) & (session < self.before + self.after)
        levels = (
            spells + random.normal(0, self.site_sd, spells.shape[1:]) + random.normal(0, 0.3, (*spells.shape[:2], 1))
        )
        fortune = self.mean * np.where(treated, self.richer, 1) * np.where(after, self.boom, 1)
        trapped = random.random(session.size) >= self.missed
        if self.block_sd:
            levels += np.tile(random.normal(0, self.block_sd, (self.batch + 1, self.treated)), 2)
        if self.empty:
            levels[:, 1:] -= 100 * (random.random((self.batch, sites)) < self.empty)
        treated = treated != (self.crossover & (session >= sessions / 2))
        fed = (site % 2 == 0) & (self.food != 1)
        voles, *mice = fortune * np.exp(levels.swapaxes(0, 1))
        gone, feeding = (1 - self.left) * (treated & after), np.where(fed & after, self.food, 1)
        means = {"Vole": voles * (1 - gone)}
        means |= {f"Mouse {at}": m * (1 + effect * gone) * feeding for at, m in enumerate(mice)}
        treatment = np.char.add(np.where(treated, "Vole removal", "Control"), np.where(fed, ", fed", ""))
        labels = {"session": session + 1, "site": site + 1, "treatment": treatment}
        labels |= {"pair": site % self.treated} if self.block_sd else {}
        table = pd.DataFrame({name: values.ravel() for name, values in labels.items()})
        counts = pd.DataFrame({name: random.poisson(mean).ravel() for name, mean in means.items()})
        records = table.join(counts)[trapped].melt(list(labels), var_name="species", value_name="count")
        return Study.from_tables(records, treatments=self._declared())

    def _declared(self):
        done = declaration(self.before, last=str(self.before + self.after))
        if self.food == 1:
            return done
        fed = done.assign(treatment=done["treatment"].astype(str) + ", fed")
        food = fed.assign(action="other", species="Food", **{"from": str(self.before + 1)})
        return pd.concat([done, fed[1:], food])


@dataclass(frozen=True)
class Animals:
    """Individuals with home ranges, which race for traps that hold one."""

    mice: float = 20
    voles: float = 20
    nights: int = 3
    before: int = 3
    richer: float = 1.0
    boom: float = 1.0
    missed: float = 0.0

    batch = 1

    def study(self, effect, seed):
        world = simulate(
            [Species("Mouse", self.mice), Species("Vole", self.voles)],
            [Competition("Mouse", "Vole", effect)] if effect else [],
            design=replace(GRIDS, sites=8, sessions=self.before + 4, nights=self.nights),
            removal=Removal("Vole", self.before, richer=self.richer, boom=self.boom),
            missed_visits=self.missed,
            seed=seed,
        )
        return replace(world.study, experiment=declaration(self.before, "Removal"))


WORLDS = {
    "plain": Counts(),
    "richer": Counts(richer=1.6, boom=3),
    "uneven": Counts(site_sd=1.0),
    "sparse": Counts(mean=1.5, richer=1.6, boom=3),
    "no-before": Counts(before=0, treated=6, controls=6),
    "no-before-uneven": Counts(before=0, treated=6, controls=6, site_sd=0.8),
    "spells": Counts(spell_sd=0.4, persistence=0.8),
    "missed": Counts(missed=0.25, boom=3),
    "weak": Counts(left=0.6, treated=10, controls=10, spell_sd=0.05, mean=60),
    "2+2": Counts(treated=2, controls=2),
    "2+6": Counts(treated=2, controls=6),
    "empty": Counts(treated=6, controls=6, empty=0.2),
    "no-before-empty": Counts(before=0, treated=10, controls=10, empty=0.2),
    "blocks": Counts(before=0, treated=5, controls=5, block_sd=0.8, site_sd=0.1),
    "reversal": Counts(before=0, reopened=3, site_sd=0.6),
    "crossover": Counts(before=0, after=8, crossover=True, treated=3, controls=3, site_sd=0.6),
    "factorial": Counts(treated=6, controls=6, food=2),
    "animals-richer": Animals(richer=1.6, boom=2, missed=0.1),
    "crowded": Animals(mice=50, voles=70),
    "crowded-one-night": Animals(mice=50, voles=70, nights=1),
}


def trials(world, effect, seed):
    """For each kind of mouse: the verdict's sign, whether it is small, and whether the limits hold the truth."""
    study = world.study(effect, seed)
    estimates = run("removal", study, draws=99).estimates.query("competitor == 'Vole' and session.isna()")
    mice = [name for name in study.species if name != "Vole"]
    percent, gain = (
        estimates[estimates["quantity"] == name].set_index("focal").reindex(mice)
        for name in ("removal_percent", "competition_adjusted")
    )
    sign = np.sign(percent["value"]).where(percent["p"] < 0.05, 0)
    small = (sign == 0) & (np.maximum(-percent["low"], percent["high"]) <= SMALL_PERCENT)
    found, truth = (percent, 100 * effect) if isinstance(world, Counts) else (gain, effect)
    return np.column_stack([sign, small, ~((found["low"] > truth) | (found["high"] < truth))])


def error_rates(world, studies, seed):
    batches = range(-(-studies // world.batch))
    null, real = (np.vstack([trials(world, e, [seed, at]) for at in batches]).T for e in (0, EFFECT))
    outcomes = {
        "False claims": null[0] != 0,
        "Finds it": real[0] > 0,
        "Calls it small": real[1],
        "Limits hold the truth": real[2],
    }
    return {name: float(np.mean(values)) for name, values in outcomes.items()}


def main(studies=1000, seed=1, *names):
    for at, name in enumerate(names or WORLDS):
        rates = error_rates(WORLDS[name], int(studies), int(seed))
        if not at:
            print("| World |", " | ".join(rates), "|")
        print(f"| {name} |", " | ".join(f"{share:.1%}" for share in rates.values()), "|", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
