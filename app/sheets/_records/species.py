"""What each code in the species column stands for."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from app.sheets import edits
from app.sheets._parse import keywords
from app.sheets._parse.animals import says_no
from app.sheets._parse.vocabulary import normalised
from app.sheets._records.context import ImportContext
from app.sheets._records.labels import Labels, similar_labels, without_sex
from app.sheets._records.rows import Rows
from app.sheets._records.schema import EMPTY, LEFT_OUT, MEANINGS, SPECIES
from app.sheets._records.states import description_tally, not_animals, suspect_codes, undescribed
from app.sheets._report import fix, quoted
from app.sheets.roles import Kind, Meaning, Role
from estimators.text import counted, folded, listed

_TARGET_HEADINGS = ("censustarget", "target", "targetspecies", "include", "focal", "rodent")


@dataclass(frozen=True)
class SpeciesCode:
    """A code as it is written in the sheets (case and spaces folded), and what became of it."""

    code: str
    records: int
    animals: float
    meaning: Meaning
    name: str
    """Its name in the study, after any renaming or merging."""
    doubt: str = ""
    """In a few words, why it may not be a species of its own."""


class Species:
    """Turns the codes as written into the study's species, and keeps the list of them."""

    def __init__(self, context: ImportContext) -> None:
        self._context, self._written = context, context.labels[Role.SPECIES]
        self.final = Labels(context.choices.labels.get(Role.SPECIES))
        self._chosen = {
            folded(code): Meaning(meaning) for code, meaning in context.choices.codes.items() if meaning in MEANINGS
        }
        tables = (rows.table for rows in context.rows)
        self._named_tables = {folded(table.constants[Role.SPECIES]) for table in tables if table.names_its_species}
        self._suspects: list[str] = []
        self._tallies: list[pd.DataFrame] = []
        self._not_animals: dict[str, Meaning] = {}
        self._doubts: dict[str, str] = {}

    def interpret(self, records: pd.DataFrame, *, trapping: bool = False) -> pd.DataFrame:
        """Add `meaning`, move the code to `written`, and put the study's species (0 if none) in its place."""
        names = self._written.names()
        unlisted = self._filtered_in_lists(set(names)) if trapping else set()
        if trapping:
            self._find_undescribed(set(names))
        meanings = [self._meaning(name, trapping, unlisted) for name in names]
        codes = [
            self.final.code(name) if meaning == SPECIES else 0 for name, meaning in zip(names, meanings, strict=True)
        ]
        meanings = [
            LEFT_OUT if meaning == SPECIES and not code else meaning
            for meaning, code in zip(meanings, codes, strict=True)
        ]
        written = records["species"].to_numpy()
        return records.assign(
            written=written, meaning=np.array(meanings)[written], species=np.array(codes, dtype=np.int32)[written]
        )

    def labels_of(self, records: pd.DataFrame) -> pd.Categorical:
        """The species of each record. One that is left out keeps its name, renamed if it is."""
        left_out = (records["meaning"] == LEFT_OUT).to_numpy()
        final = np.zeros(len(self._written.names()), dtype=np.int32)
        for code in records["written"][left_out].unique():
            final[code] = self.final.code(self._written.name(code), 0)
        return self.final.categorical(records["species"].mask(left_out, final[records["written"]]))

    def _find_undescribed(self, names: set[str]) -> None:
        listed = {folded(text) for rows, column in self._lists(names) for text in rows.cells(column).texts}
        tables = [rows for rows in self._context.of_kind(Kind.CAPTURES) if rows.table.having(Role.SPECIES)]
        tally = description_tally(tables)
        self._doubts |= dict.fromkeys(undescribed(tally), "no tag, sex or weight")
        renamed = set(map(folded, self._context.choices.labels.get(Role.SPECIES, {})))
        self._not_animals = not_animals(tally, listed | renamed)
        self._suspects = suspect_codes(tally, listed | renamed)

    def _meaning(self, name: str, trapping: bool, filtered: set[str]) -> int:
        renamed = self._context.choices.labels.get(Role.SPECIES, {}).get(name, name)
        chosen = self._chosen.get(folded(name)) or self._chosen.get(folded(renamed))
        if chosen is None and folded(name) in filtered:
            return LEFT_OUT
        if chosen is None and folded(name) in self._named_tables:
            return SPECIES
        if chosen is None and trapping and folded(name) in self._not_animals:
            return MEANINGS.index(self._not_animals[folded(name)])
        return MEANINGS.index(
            chosen or (keywords.trap_state(renamed) if trapping and (renamed or not name) else None) or Meaning.SPECIES
        )

    def tally(self, records: pd.DataFrame, amount: str | None) -> None:
        present = records.assign(animals=records[amount] if amount else 0.0)[records["written"] > 0]
        first = present.drop_duplicates("written").set_index("written")[
            ["table", "row", "column", "meaning", "species"]
        ]
        self._tallies.append(first.join(present.groupby("written")["animals"].agg(["size", "sum"])))

    def listing(self) -> tuple[SpeciesCode, ...]:
        """The codes, the commonest first."""
        tally = self._tally().sort_values(["sum", "size"], ascending=False, kind="stable")
        return tuple(
            SpeciesCode(
                name := self._written.name(code),
                int(size),
                float(animals),
                MEANINGS[meaning],
                self.final.name(species),
                self._doubts.get(folded(name), ""),
            )
            for code, meaning, species, size, animals in tally[["meaning", "species", "size", "sum"]].itertuples()
        )

    def _tally(self) -> pd.DataFrame:
        if not self._tallies:
            return pd.DataFrame(columns=["table", "row", "column", "meaning", "species", "size", "sum"])
        tally = pd.concat(self._tallies)
        rules = dict.fromkeys(tally.columns, "first") | {"size": "sum", "sum": "sum"}
        return tally.groupby(level=0).agg(rules)

    def _lists(self, names: set[str]) -> list[tuple[Rows, int]]:
        """Each species list, and the column of it that holds the study's codes."""
        known = set(map(folded, names)) - {""}
        found = []
        for rows in self._context.of_kind(Kind.SPECIES_LIST):
            table = rows.table
            shared = [len(known & set(map(folded, rows.cells(column).texts))) for column in range(len(table.headings))]
            column = rows.first(Role.SPECIES) if table.choice.roles else int(np.argmax(shared))
            if column is not None and shared[column]:
                table.roles = tuple(Role.SPECIES if at == column else Role.IGNORE for at in range(len(table.headings)))
                found.append((rows, column))
        return found

    def _filtered_in_lists(self, names: set[str]) -> set[str]:
        return {
            folded(rows.cells(column).text(at))
            for rows, column in self._lists(names)
            for at in np.flatnonzero(~rows.used).tolist()
        } - {""}

    def report(self) -> None:
        tally = self._tally()
        tally = tally.set_axis(self._written.names(tally.index))
        undecided = tally[[folded(name) not in self._chosen for name in tally.index]] if len(tally) else tally
        animals = undecided[undecided["meaning"] == SPECIES]
        inferred = np.array([folded(name) in self._not_animals for name in undecided.index], dtype=bool)
        self._note_states(undecided[(undecided["meaning"] >= EMPTY) & ~inferred])
        self._note_not_animals(undecided[inferred])
        self._note_doubtful(animals)
        self._note_lists(animals)
        self._note_look_alikes(tally[tally["meaning"] == SPECIES])

    def _note_states(self, states: pd.DataFrame) -> None:
        for meaning, codes in states.groupby("meaning"):
            self._context.report.info(
                "trap_states",
                f"{listed(map(quoted, codes.index))} ({counted(codes['size'].sum(), 'record')}) read as: "
                f"{MEANINGS[meaning].label.lower()}.",
                self._context.place(codes),
                *(
                    fix(f"{quoted(code)} is a species", edits.set_meaning, [code], Meaning.SPECIES)
                    for code in codes.index[:3]
                ),
            )

    def _note_not_animals(self, codes: pd.DataFrame) -> None:
        for code in codes.index:
            meaning, why = self._not_animals[folded(code)], "It never has a tag, sex or weight, as the animals do."
            if meaning is Meaning.LEFT_OUT:
                self._ask_meaning("code_not_an_animal", codes.loc[[code]], why, meaning)
                continue
            self._context.report.caution(
                "code_not_an_animal",
                f"{quoted(code)} was read as: {meaning.label.lower()}. {why} If that is wrong, say what it is.",
                self._context.place(codes.loc[[code]]),
                *(fix(other.label, edits.set_meaning, [code], other) for other in Meaning),
            )

    def _ask_meaning(self, problem: str, tally: pd.DataFrame, why: str, assumed: Meaning = Meaning.SPECIES) -> None:
        code = tally.index[0]
        answers = {meaning: fix(meaning.label, edits.set_meaning, [code], meaning) for meaning in Meaning}
        text = f"What does {quoted(code)} ({counted(int(tally['size'].iloc[0]), 'record')}) stand for? {why}"
        in_force = answers.pop(assumed)
        self._context.report.ask(problem, code, text, self._context.place(tally), *answers.values(), assumed=in_force)

    def _note_doubtful(self, animals: pd.DataFrame) -> None:
        report, place = self._context.report, self._context.place
        if unidentified := [code for code in animals.index if keywords.is_unidentified(code)]:
            text = (
                f"{listed(map(quoted, unidentified))} may be unidentified animals, and each was counted as a species. "
                "Leave them out or merge them."
            )
            report.caution(
                "unidentified",
                text,
                place(animals.loc[unidentified]),
                fix("Leave them out", edits.set_meaning, unidentified, Meaning.LEFT_OUT),
            )
        usual = np.median([len(code) for code in animals.index]) if len(animals) else 0
        for code in animals.index:
            is_na = code.upper() == "NA" and (usual != 2 or self._writes_na(int(animals.at[code, "table"])))
            is_odd = is_na or len(code) == 1 < usual or folded(code) in self._suspects
            is_heading = self._context.table_of(animals.loc[code]).having(Role.SPECIES_COLUMN)
            if is_odd and code not in unidentified and not is_heading:
                self._doubts[folded(code)] = "may be a trap state or a missing value"
                why = "It was counted as a species, but may be an empty or sprung trap, or a missing value."
                self._ask_meaning("doubtful_code", animals.loc[[code]], why)

    def _writes_na(self, number: int) -> bool:
        """Whether a table marks missing values as NA in its other columns too."""
        table = self._context.rows[number].table
        others = table.having(Role.STATION, Role.TAG, Role.COUNT, Role.RECAPTURE)
        return any("NA" in table.column(column).texts for column in others)

    def _note_lists(self, animals: pd.DataFrame) -> None:
        for rows, column in self._lists(set(self._written.names())):
            codes = [folded(rows.cells(column).text(at)) for at in range(len(rows))]
            if absent := [code for code in animals.index if folded(code) not in codes]:
                self._doubts |= dict.fromkeys(map(folded, absent), "not in the species list")
                text = (
                    f"{listed(absent)}: not in the species list ({rows.table.id}). Check for slips; they were counted."
                )
                self._context.report.caution(
                    "not_in_species_list",
                    text,
                    self._context.place(animals.loc[absent]),
                    fix("Leave them out", edits.set_meaning, absent, Meaning.LEFT_OUT),
                )
            headings = list(map(normalised, rows.table.headings))
            for flag in [headings.index(name) for name in _TARGET_HEADINGS if name in headings][:1]:
                unwanted = {code for code, no in zip(codes, rows.cells(flag).where(says_no), strict=True) if no}
                if others := [code for code in animals.index if folded(code) in unwanted]:
                    text = (
                        f"The species list marks {listed(others)} as not {quoted(rows.table.headings[flag])}; they "
                        "were counted like the rest."
                    )
                    self._context.report.caution(
                        "not_target",
                        text,
                        rows.table.place(column=flag),
                        fix("Leave them out", edits.set_meaning, others, Meaning.LEFT_OUT),
                    )

    def _note_look_alikes(self, animals: pd.DataFrame) -> None:
        names = pd.Series(self.final.names(animals["species"]), index=animals.index, dtype=object)
        if sexed := {code: plain for code in names.index if (plain := without_sex(names[code]))}:
            self._context.report.caution(
                "species_with_sex",
                f"{listed(map(quoted, sexed))} seem to join a species and a sex or age, and each was counted as a "
                "species of its own.",
                self._context.place(animals.loc[list(sexed)]),
                fix("Merge them by species", edits.rename_each, Role.SPECIES, sexed),
            )
        counts = animals["size"].groupby(names).sum().drop([names[code] for code in sexed]).to_dict()
        for name, twin in similar_labels(counts).items():
            codes = list(names.index[names == name])
            self._doubts |= dict.fromkeys(map(folded, codes), f"looks like {twin}")
            text = (
                f"The species {quoted(name)} looks like {quoted(twin)}, but was kept apart. Merge them if they are the "
                "same."
            )
            self._context.report.caution(
                "similar_labels",
                text,
                self._context.place(animals.loc[codes]),
                fix(f"Merge into {twin}", edits.rename, Role.SPECIES, codes, twin),
            )
