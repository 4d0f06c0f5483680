"""The full names of the species, and which codes stand for unidentified animals."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from app.sheets._files.grid import Column
from app.sheets._parse import keywords
from app.sheets._parse.animals import says_yes
from app.sheets._parse.vocabulary import normalised, role_named
from app.sheets._records.context import ImportContext
from app.sheets._records.rows import Rows
from app.sheets._records.species import SpeciesCode
from app.sheets.roles import Kind, Meaning, Role
from estimators.text import folded

_SCIENTIFIC = ("scien", "latin", "cientif", "wissenschaft", "binomial")
_VERNACULAR = ("name", "nom", "common", "vernac", "english")
_UNIDENTIFIED_FLAGS = ("unidentified", "unknown", "unid", "indet")


def describe_taxa(codes: Sequence[SpeciesCode], context: ImportContext) -> tuple[dict[str, str], set[str]]:
    """By the study's species: the full names that are known, and those that are not identified to a species."""
    names: dict[str, list[str]] = {}
    flagged: set[str] = set()
    for rows in (*context.of_kind(Kind.SPECIES_LIST), *context.of_kind(Kind.CAPTURES)):
        if (column := rows.first(Role.SPECIES)) is None:
            continue
        written = rows.cells(column)
        first = np.flatnonzero(~pd.Index(written.codes).duplicated())
        keys = [folded(written.text(at)) for at in first.tolist()]
        for texts in _full_names(rows, written, first):
            for key, text in zip(keys, texts, strict=True):
                if not keywords.is_nothing(text) and folded(text) != key:
                    names.setdefault(key, []).append(text)
        for flag in _headed(rows, _UNIDENTIFIED_FLAGS) if rows.table.kind is Kind.SPECIES_LIST else ():
            flagged.update(
                key for key, at in zip(keys, first.tolist(), strict=True) if says_yes(rows.cells(flag).text(at))
            )

    confirmed = {folded(code) for code, meaning in context.choices.codes.items() if meaning == Meaning.SPECIES}
    full_names, unidentified = {}, set()
    for name, members in _members(codes).items():
        keys = list(map(folded, members))
        # A merged taxon is called what was typed. Only a code that took in slips, which have no names, keeps its own.
        speaker = folded(name) if folded(name) in names or len(keys) > 1 else keys[0]
        if speaker in names and all(key == speaker or key not in names or len(keys) == 1 for key in keys):
            full_names[name] = names[speaker][0]
        is_vague = speaker in flagged or any(map(_is_vague, (name, *names.get(speaker, ()))))
        if is_vague and speaker not in confirmed:
            unidentified.add(name)
    return full_names, unidentified


def merged_codes(codes: Sequence[SpeciesCode]) -> dict[str, tuple[str, ...]]:
    return {name: tuple(members) for name, members in _members(codes).items() if len(members) > 1}


def _members(codes: Sequence[SpeciesCode]) -> dict[str, list[str]]:
    members: dict[str, list[str]] = {}
    for code in codes:
        if code.meaning is Meaning.SPECIES:
            members.setdefault(code.name, []).append(code.code)
    return members


def _is_vague(name: str) -> bool:
    return keywords.is_unidentified(name) or ("/" in name and " " in name)


def _headed(rows: Rows, stems: Sequence[str]) -> list[int]:
    """The unused columns whose headings hold one of the stems."""
    headings = rows.table.headings
    return [at for at in rows.table.having(Role.IGNORE) if any(stem in normalised(headings[at]) for stem in stems)]


def _full_names(rows: Rows, written: Column, first: np.ndarray) -> Iterator[list[str]]:
    """A name for each code from each column that holds names, the scientific ones first."""
    table = rows.table
    is_list = table.kind is Kind.SPECIES_LIST

    def texts(column: int) -> list[str]:
        return [rows.cells(column).text(at) for at in first.tolist()]

    others = table.having(Role.IGNORE)
    of_species = [at for at in others if role_named(table.headings[at]) is Role.SPECIES]
    if is_list:
        genus, epithet = (
            _headed(rows, ("genus", "gattung", "genero", "genre")),
            _headed(rows, ("epithet",)) + of_species,
        )
        if genus and epithet and not any(" " in text for text in texts(epithet[0])):
            yield [" ".join(parts).strip() for parts in zip(texts(genus[0]), texts(epithet[0]), strict=True)]
            of_species = []
        candidates = [*_headed(rows, _SCIENTIFIC), *of_species, *_headed(rows, _VERNACULAR)] or others[:1]
    else:
        candidates = [*(at for at in _headed(rows, _SCIENTIFIC) if at in of_species), *of_species]
    lengths = np.mean([len(written.text(at)) for at in first.tolist()])
    for column in dict.fromkeys(candidates):
        found = texts(column)
        is_name = np.mean([len(text) for text in found]) > lengths and 2 * len(set(found)) > len(found)
        if is_name and any(text[:1].isalpha() for text in found):
            yield found
