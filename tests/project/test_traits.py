"""A column that no part of Sympatry has heard of reaches a method, and can be selected by."""

from dataclasses import replace

import pandas as pd

from app.project.model import Analysis, Data
from app.project.outcomes import compute
from app.project.prepared import prepare
from app.project.selecting import settled_selection
from app.sheets.choices import Source
from estimators import METHODS, Result, catalogue

SHEET = """Trip,Grid,Species,Tag,Ticks on ears,Coat
1,A,Vole,101,4,dark
1,A,Vole,102,0,pale
1,B,Vole,103,7,dark
1,B,Mouse,104,2,pale
2,A,Vole,105,10,pale
2,A,Mouse,106,,dark
2,B,Vole,107,1,dark
2,B,Mouse,108,3,dark
"""


def mean_ticks(study, *, progress):
    means = study.captures.groupby("species", observed=True)["Ticks on ears"].mean()
    return Result(method="ticks", estimates=pd.DataFrame({"focal": means.index, "value": means.to_numpy()}))


def test_a_new_trait_goes_from_a_sheet_to_a_toy_method(monkeypatch):
    toy = replace(METHODS["abundance"], id="ticks", function=mean_ticks, options=(), missing=lambda *_: None)
    monkeypatch.setattr(catalogue, "METHODS", {"ticks": toy})
    prepared = prepare(Data((Source("traps.csv", SHEET.encode()),)))

    def means(prepared):
        return compute(Analysis("ticks", "ticks"), prepared).result.estimates.set_index("focal")["value"].to_dict()

    assert means(prepared) == {"Vole": 4.4, "Mouse": 2.5}
    selection = settled_selection(["COAT=Dark", "Grid=B"], prepared.study, prepared.reading.headings)
    assert selection == ("Coat=dark", "site=B")
    assert means(prepare(replace(prepared.data, selection=selection))) == {"Vole": 4, "Mouse": 3}
