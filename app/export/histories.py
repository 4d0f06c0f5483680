"""Capture histories as input for R's secr and for Program MARK, so that the estimates can be checked there."""

import io
import re
import zipfile
from collections import Counter
from collections.abc import Iterable, Iterator

import numpy as np

from estimators import AnalysisError, Study
from estimators._data.recaptures.assessment import Assessment, assess
from estimators._data.recaptures.histories import Histories

_GUIDE = """\
Capture histories written by Sympatry. Only captures with a tag and a night are included.

mark/ has a file for each species, site and session that caught an animal. In MARK, choose Closed Captures and
Huggins' p and c, with one group. A frequency of -1 is an animal that died or was removed at its last capture.

secr/ has, where positions are known, a trap file for each site and a capture file for each species there. Where the
traps or nights changed, each session has its own. Distances are metres, and a negative occasion is a removal. In R:

    library(secr)
    caught <- read.capthist("CAPTURE FILE", "TRAP FILE", detector = "multi", noccasions = NIGHTS)
    secr.fit(caught, buffer = 4 * SIGMA)

Take NIGHTS from the top of the capture file and SIGMA from Sympatry. Add binary.usage = FALSE to read.capthist if the
trap file gives the effort of each night after x and y. To compare the estimates, fit one session at a time, and switch
off "Share detection" in Sympatry.
"""


def history_archive(study: Study) -> bytes:
    """A ZIP file of `history_files`."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in history_files(study).items():
            archive.writestr(name, text.replace("\n", "\r\n"))
    return buffer.getvalue()


def history_files(study: Study) -> dict[str, str]:
    """The text of each file, by its path. Raises `AnalysisError` if the study has no capture histories."""
    if study.captures.empty or study.densities:
        raise AnalysisError("There are no capture histories to export. Open a sheet of tagged captures.")
    found = assess(study)
    if found.obstacle:
        raise AnalysisError(f"There are no capture histories to export. {found.obstacle.text}")
    species = [each for each in map(found.marking.of, study.species) if len(each.visit)]
    files = [*_for_mark(species), *_for_secr(study, found, species)]
    stems = _distinct(stem for stem, _, _ in files)
    return {"read me.txt": _GUIDE} | {stem + end: text for stem, (_, end, text) in zip(stems, files, strict=True)}


def _for_mark(species: list[Histories]) -> Iterator[tuple[str, str, str]]:
    for histories in species:
        tags, marks, removed = _tags(histories), histories.as_text(), np.bincount(histories.animal, histories.removed)
        for visit in np.flatnonzero((histories.animals > 0) & (histories.visits.nights > 1)).tolist():
            session, site = histories.visits.labels.loc[visit, ["session", "site"]]
            lines = [f"/* {_title(Species=histories.species, Site=site, Session=session)} */"]
            for animal in np.unique(histories.animal[histories.rows(visit)]):
                lines.append(f"/* {tags[animal]} */ {marks[animal]} {-1 if removed[animal] else 1};")
            yield f"mark/{_stem(histories.species, site, session)}", ".inp", "\n".join([*lines, ""])


def _for_secr(study: Study, found: Assessment, species: list[Histories]) -> Iterator[tuple[str, str, str]]:
    labels, grids = found.visits.labels, found.spatial_models.grids
    sessions = dict(zip(study.sessions, _distinct(map(_word, study.sessions)), strict=True))
    stations, tags = study.units["station"].to_numpy(), [_tags(histories) for histories in species]
    layouts = {(labels["site"].iat[at], grid.positions.tobytes(), grid.usage.tobytes()) for at, grid in grids.items()}
    changed = {site for site, count in Counter(site for site, _, _ in layouts).items() if count > 1}
    # Every trap file gives its usage or none does, or those without it would read back as not trapped.
    with_usage = bool(changed) or any(not np.allclose(grid.usage[:, grid.traps], 1) for grid in grids.values())
    sharing: dict[tuple[str, str], list[int]] = {}
    for visit in grids:
        session, site = labels.loc[visit, ["session", "site"]]
        sharing.setdefault((site, sessions[session] if site in changed else ""), []).append(visit)
    for which, visits in sharing.items():
        (site, only_session), grid = which, grids[visits[0]]
        traps, first = np.unique(grid.traps, return_index=True)
        names = dict(zip(traps, _distinct(map(_word, stations[grid.units[first]])), strict=True))
        lines = [f"# {_title(Site=site, Session=only_session)}"] if any(which) else []
        lines.append("# Detector x y Usage" if with_usage else "# Detector x y")
        for trap, name in names.items():
            numbers = [*grid.positions[trap], *(grid.usage[:, trap] if with_usage else ())]
            lines.append(" ".join([name, *(f"{each:.10g}" for each in numbers)]))
        yield f"secr/{_stem(*which, 'traps')}", ".txt", "\n".join([*lines, ""])

        for histories, tag in zip(species, tags, strict=True):
            if not histories.animals[visits].any():
                continue
            title = _title(Species=histories.species, Site=site, Nights=str(len(grid.usage)))
            lines = [f"# {title}", "# Session ID Occasion Detector"]
            for visit in visits:
                session, rows = sessions[labels["session"].iat[visit]], np.r_[histories.rows(visit)]
                rows = rows[np.isfinite(found.positions[histories.unit[rows]])]
                occasions = (histories.occasion[rows] + 1) * np.where(histories.removed[rows], -1, 1)
                caught = zip(histories.animal[rows], occasions, grids[visit].trap_of(histories.unit[rows]), strict=True)
                own = [f"{session} {tag[animal]} {occasion} {names[trap]}" for animal, occasion, trap in caught]
                lines += own or [f"{session} NONE {len(grid.usage)} 0"]
            yield f"secr/{_stem(histories.species, *which, 'captures')}", ".txt", "\n".join([*lines, ""])


def _tags(histories: Histories) -> list[str]:
    """A word for each animal, which is the same at every visit and which no other individual at its site has."""
    _, first, which = np.unique(histories.individual, return_index=True, return_inverse=True)
    sites = histories.visits.site_numbers[histories.visit[first]]
    tags = _distinct(
        f"{site} {_word(tag or 'untagged')}" for site, tag in zip(sites, histories.tag[first], strict=True)
    )
    return [tags[individual].partition(" ")[2] for individual in which[histories.first]]


def _title(**fields: str) -> str:
    return "; ".join(
        f"{name}: {' '.join(re.sub('[;*]', ' ', value).split())}" for name, value in fields.items() if value
    )


def _word(label: str) -> str:
    """secr splits at spaces and commas, and gives quotes, # and underscores a meaning."""
    return re.sub(r"(?:[^\w.+-]|_)+", "-", label) or "-"


def _stem(*parts: str) -> str:
    return "_".join(_word(part)[:40].strip(".") for part in parts if part)


def _distinct(words: Iterable[str]) -> list[str]:
    """Repeats are numbered. Case does not count, as it does not in the names of files on Windows."""
    seen, distinct = set(), []
    for word in words:
        candidate, count = word, 1
        while candidate.casefold() in seen:
            count += 1
            candidate = f"{word}-{count}"
        seen.add(candidate.casefold())
        distinct.append(candidate)
    return distinct
