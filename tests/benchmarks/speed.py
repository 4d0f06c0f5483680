"""Measure every speed target, as ratios within this run: python -m tests.benchmarks.speed [PART...]

It needs Rscript with readxl and VGAM, and the Portal data in ../shared/data. Run it under a display to time a real
window.
"""

import os
import platform
import sys
from functools import cache
from statistics import median

from tests.benchmarks import community, null_models, permutations, reading, recaptures, regressions, window

workbook_import = cache(reading.measure_workbook)


def against(work, ours, baseline, seconds, most):
    return work, f"{ours:.2f} s", f"{baseline}, {seconds:.2f} s", f"{ours / seconds:.1f} ×", ours <= most * seconds


def memory(work, peak, most):
    return f"{work}, peak memory", f"{peak / 1e9:.2f} GB", "", "", peak < most


def launch():
    ours, bare = window.measure_launch()
    yield against("Launch to a usable window", ours, "a bare Qt window", bare, 3)


def workbook():
    ours, readxl = workbook_import()
    yield against("Portal as .xlsx, file to census", ours, "readxl", readxl, 1.1)
    (plain, plain_peak), (stray, stray_peak) = reading.measure_stray_cell()
    yield against("A workbook with a space in XFD3", stray, "without it", plain, 2)
    yield memory("The same", stray_peak, 2 * plain_peak)


def against_r():
    for work, module in (
        ("Static and dynamic", regressions),
        ("9,999 permutations of an isodar", permutations),
        ("1,000 overlap null matrices", null_models),
        ("Closed models on 1,000 histories", recaptures),
    ):
        ours, r = module.measure()
        yield work, f"{ours * 1000:.1f} ms", f"R, {r * 1000:.0f} ms", f"{r / ours:.0f} × faster", r >= 20 * ours


def large():
    portal = "Portal's workbook", workbook_import()[0]
    spatial, short, long = recaptures.measure_spatial(4), community.measure(20), community.measure(200)
    yield against("Density of 4 species × 10 sites × 24 sessions", spatial[0], *portal, 5)
    yield memory("The same", spatial[1], 1e9)
    yield against("30 species × 20 habitats × 20 sessions", short[0], *portal, 15)
    yield memory("The same", short[1], 1e9)
    yield against("The same with 200 sessions", long[0], "20 sessions", short[0], 12)


def pauses():
    longest, seconds = zip(*window.measure_pauses(), strict=True)
    imported, whole = median(each[0] for each in seconds), median(map(sum, seconds))
    yield against("Portal's three files to the answer", whole, "their import", imported, 2)
    for doing in longest[0]:
        found = [1000 * each[doing] for each in longest]
        yield f"Longest pause: {doing}", f"{median(found):.0f} ms, at worst {max(found):.0f}", "", "", max(found) < 100


def tenfold():
    (once, _), (ten, peak) = reading.measure_csv(1), reading.measure_csv(10)
    yield against("Ten times Portal, as CSV", ten, "Portal once", once, 10)
    yield memory("The same", peak, 1.5e9)


def main(names):
    parts = {part.__name__: part for part in (launch, workbook, against_r, large, pauses, tenfold)}
    print(f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}\n")
    print("| Work | Sympatry | Baseline | Ratio | Target |\n|---|---|---|---|---|")
    for name in names or parts:
        for *cells, met in parts[name]():
            print("| " + " | ".join([*cells, "met" if met else "MISSED"]) + " |", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
