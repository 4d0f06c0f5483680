"""Measure every speed target, as ratios within this run: python -m tests.benchmarks.speed [PART...]

It needs Rscript with readxl, and the Portal data in ../shared/data. Run it under a display to time a real window.
"""

import os
import platform
import sys

from tests.benchmarks import null_models, permutations, reading, regressions, window


def launch():
    ours, bare = window.measure_launch()
    yield (
        "Launch to a usable window",
        f"{ours:.2f} s",
        f"bare window {bare:.2f} s",
        f"{ours / bare:.1f} ×",
        ours <= 3 * bare,
    )


def workbook():
    ours, readxl = reading.measure_workbook()
    yield (
        "Portal as .xlsx, file to census",
        f"{ours:.2f} s",
        f"readxl {readxl:.2f} s",
        f"{ours / readxl:.2f} ×",
        ours <= readxl,
    )


def against_r():
    for work, module in (
        ("Static and dynamic", regressions),
        ("9,999 permutations of an isodar", permutations),
        ("1,000 overlap null matrices", null_models),
    ):
        ours, r = module.measure()
        yield work, f"{ours * 1000:.1f} ms", f"R {r * 1000:.0f} ms", f"{r / ours:.0f} × faster", r >= 20 * ours


def pauses():
    for doing, longest in window.measure_pauses().items():
        yield f"Longest pause: {doing}", f"{longest * 1000:.0f} ms", "", "", longest < 0.2


def tenfold():
    (once, _), (ten, memory) = reading.measure_csv(1), reading.measure_csv(10)
    yield "Ten times Portal as CSV", f"{ten:.1f} s", f"once {once:.2f} s", f"{ten / once:.1f} ×", ten <= 12 * once
    yield "Ten times Portal, peak memory", f"{memory / 1e9:.2f} GB", "", "", memory < 1.5e9


def main(names):
    parts = {part.__name__: part for part in (launch, workbook, against_r, pauses, tenfold)}
    print(f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}\n")
    print("| Work | Sympatry | Baseline | Ratio | Target |\n|---|---|---|---|---|")
    for name in names or parts:
        for *cells, met in parts[name]():
            print("| " + " | ".join([*cells, "met" if met else "MISSED"]) + " |", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
