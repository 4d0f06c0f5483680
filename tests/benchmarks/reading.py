"""From Portal's files to the finished census. Start-up is left out on both sides."""

import csv
import json
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

from tests.benchmarks.processes import PORTAL, peak_bytes, python, rscript

REPEATS = 9


def measure_workbook():
    from openpyxl import Workbook

    book = Workbook(write_only=True)
    sheet = book.create_sheet("Captures")
    for row in _rows(PORTAL[0]):
        sheet.append([int(cell) if cell.isdecimal() else cell or None for cell in row])
    with tempfile.TemporaryDirectory() as folder:
        book.save(path := Path(folder) / "portal.xlsx")
        times = [(python("-m", __name__, path)[0], rscript("reading.R", path)) for _ in range(REPEATS)]
    return tuple(map(median, zip(*times, strict=True)))


def measure_stray_cell():
    """Seconds and peak bytes for a workbook of Portal's first rows: as it is, and with a space in cell XFD3."""
    from openpyxl import Workbook

    book = Workbook()
    for row in _rows(PORTAL[0])[:7000]:
        book.active.append([row[4], row[5], row[8]])
    with tempfile.TemporaryDirectory() as folder:
        book.save(plain := Path(folder) / "plain.xlsx")
        book.active["XFD3"] = " "
        book.save(stray := Path(folder) / "stray.xlsx")
        return [min(python("-m", __name__, path) for _ in range(3)) for path in (plain, stray)]


def measure_csv(copies):
    """Seconds and peak bytes for Portal's captures and effort, each copy at plots of its own."""
    with tempfile.TemporaryDirectory() as folder:
        paths = [Path(folder) / source.name for source in PORTAL]
        for source, path in zip(PORTAL, paths, strict=True):
            head, *rows = _rows(source)
            plot = head.index("plot")
            with path.open("w", newline="") as file:
                writer = csv.writer(file)
                writer.writerow(head)
                for copy in range(copies):
                    writer.writerows([*r[:plot], r[plot] and int(r[plot]) + 100 * copy, *r[plot + 1 :]] for r in rows)
        return min(python("-m", __name__, *paths) for _ in range(3))


def _rows(path):
    with path.open(newline="", encoding="utf-8") as file:
        return list(csv.reader(file))


def _time_census(paths):
    from app.export.census import census_table
    from app.project.model import Data
    from app.project.prepared import prepare
    from app.sheets.sources import load_source

    start = time.perf_counter()
    census = census_table(prepare(Data(tuple(map(load_source, paths)))).study)
    seconds = time.perf_counter() - start
    assert census["captures"].sum() > 5_000
    return seconds, peak_bytes()


if __name__ == "__main__":
    print(json.dumps(_time_census(sys.argv[1:])))
