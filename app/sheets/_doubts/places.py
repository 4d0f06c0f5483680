"""Where: unused labels that divide the records, which would otherwise be added together without a word."""

from app.sheets._detect.columns import numeric_share
from app.sheets._detect.unnamed_places import names_habitats
from app.sheets._doubts.spare import MOST_COLUMNS, PLACES, TIMES, Spare
from app.sheets._parse import forms, keywords
from app.sheets._parse.vocabulary import role_named
from app.sheets._report import Report
from app.sheets.problems import Fix
from app.sheets.roles import Kind, Role
from estimators.text import listed

_PLACE_NAMES = (Role.SITE, Role.PLOT)
_MOST_HABITATS = 12
_OFTEN = 0.3
_MANY_ROWS = 20


def ask_about_places(spare: Spare, settled: bool, report: Report) -> None:
    """`settled`: another table, of effort or of stations, names the same sites."""
    table = spare.table
    labels = [at for at in spare.labels if may_divide(spare, at, *_PLACE_NAMES, Role.HABITAT, Role.SET, Role.TEST)]
    labels = [at for at in labels if table.sample(at).share(keywords.like_time) < 0.5]
    habitats = [] if table.gives(Role.HABITAT) else [at for at in labels if names_habitats(table, at)]
    for column in habitats[:1]:
        text = f"Does {spare.described(column)} name the habitats?"
        answers = spare.as_role("Yes", column, Role.HABITAT), spare.as_role("It names the sites", column, Role.SITE)
        report.ask("places_pooled", table.headings[column], text, table.place(column=column), *answers, assumed="No")
    labels = [at for at in labels if at not in habitats]
    if not table.gives(Role.SITE):
        _ask_for_site(spare, labels, report)
    elif table.having(Role.SITE) and not settled and not _ask_if_site(spare, labels, report):
        # A plot within a site has been read as a station, but may be what was trapped as a whole.
        plots = [at for at in table.having(Role.STATION) if at not in spare.chosen and _named_as_place(spare, at)]
        dividing = [at for at in (*plots, *labels) if _divides_sites(spare, at)]
        for column in sorted(dividing, key=lambda at: not _named_as_place(spare, at))[:1]:
            _ask_about_division(spare, column, report)


def may_divide(spare: Spare, column: int, *roles: Role) -> bool:
    """Whether a label could be of a place or a time, and not of the species or of something that its heading names."""
    if spare.says_otherwise(column, *roles) or spare.table.sample(column).share(keywords.is_binomial) > 0.5:
        return False
    species = spare.table.having(Role.SPECIES)
    is_finer_species = any(len(spare.table.sample(at).values) > 1 and spare.follows(at, [column]) for at in species)
    return not is_finer_species and not spare.follows(column, species)


def leads(spare: Spare, column: int) -> bool:
    """Places and times are written before the animals."""
    table = spare.table
    catch = [at for at, role in enumerate(table.roles) if role in (Role.SPECIES, Role.COUNT) or role.heading_role]
    return column < min(catch, default=len(table.roles))


def tells_apart(spare: Spare, column: int) -> bool:
    """Whether rows of counts that seem to be of the same place, time and species differ in this column."""
    table = spare.table
    has_amounts = table.kind is Kind.EFFORT or table.having(Role.COUNT, Role.DENSITY, Role.SPECIES_COLUMN)
    labels = table.having(*TIMES, *PLACES, Role.SPECIES, Role.SEX, Role.AGE)
    labels = [at for at in labels if table.roles[at] is not Role.KEY]
    is_label = numeric_share(table, column) < 0.5 or leads(spare, column)
    return (
        bool(has_amounts)
        and is_label
        and not spare.is_one_row_each(labels)
        and spare.is_one_row_each([*labels, column])
    )


def _named_as_place(spare: Spare, column: int) -> bool:
    heading = spare.table.headings[column]
    return role_named(heading) in _PLACE_NAMES or keywords.names_a_kind_of_place(heading)


def _ask_for_site(spare: Spare, labels: list[int], report: Report) -> None:
    table, times = spare.table, spare.table.having(*TIMES)
    signs = {
        at: (_named_as_place(spare, at), tells_apart(spare, at), spare.in_blocks(at), leads(spare, at)) for at in labels
    }
    columns = [at for at in labels if any(signs[at][:3]) or (signs[at][3] and spare.divides(at, times) > _OFTEN)]
    columns.sort(key=lambda at: (sum(signs[at]), signs[at]), reverse=True)
    answers = spare.each_as(columns, Role.SITE)
    position = [*table.having(Role.X), *table.having(Role.Y)]
    if (
        len(position) == 2
        and not table.gives(Role.STATION)
        and 1 < spare.groups(position).max() + 1 < table.used.sum() / 2
    ):
        answers.append(spare.as_roles("Each position is a site", dict.fromkeys(position, Role.SITE)))
        columns += position
    if answers:
        text = (
            "Which column names the sites? None was recognised, so all the records were added together, although they "
            f"differ in {listed(map(spare.name, columns), MOST_COLUMNS)}."
        )
        about, place, assumed = table.headings[columns[0]], table.place(column=columns[0]), "None: it is all one site"
        report.ask("places_pooled", about, text, place, *answers, assumed=assumed, columns=columns, role=Role.SITE)


def _ask_if_site(spare: Spare, labels: list[int], report: Report) -> bool:
    """The sites in use were told from their cells alone, or are as many as the rows. Whether that was asked."""
    table = spare.table
    if (column := spare.guessed(Role.SITE)) is None or not table.header_row:
        return False
    if not _named_as_place(spare, column) and column not in forms.roles_from_questions(table.headings):
        text = f"Does {spare.described(column)} name the sites?"
        answers = [*_other_meanings(spare, column), spare.as_role("No: add them together", column, Role.IGNORE)]
        if table.having(Role.SPECIES) and not table.gives(Role.DATE):
            eaten = {column: Role.SPECIES} | dict.fromkeys(table.having(Role.SPECIES), Role.RESOURCE)
            answers.append(spare.as_roles("A diet: these ate the species", eaten, Kind.DIET))
        place = table.place(column=column)
        return report.ask(
            "role_from_cells", table.headings[column], text, place, *answers, assumed="Yes", role=Role.SITE
        )
    coarser = [at for at in labels if _named_as_place(spare, at) or spare.in_blocks(at)]
    if coarser and table.having(Role.SPECIES) and table.used.sum() > _MANY_ROWS and spare.is_one_row_each([column]):
        text = f"Which column names the sites? Nearly every row has a {spare.name(column)} of its own."
        answers, place = spare.each_as(coarser, Role.SITE), table.place(column=column)
        about, assumed = table.headings[column], spare.name(column)
        return report.ask("site_for_each_row", about, text, place, *answers, assumed=assumed, columns=coarser)
    return False


def _divides_sites(spare: Spare, column: int) -> bool:
    sites = spare.table.having(Role.SITE)
    if spare.divides(column, sites) < _OFTEN or spare.follows(column, spare.table.having(Role.HABITAT)):
        return False
    if _named_as_place(spare, column):
        return True
    if not spare.table.gives(*TIMES):  # then it is asked about as the session
        return False
    if tells_apart(spare, column):
        return True
    within_visits = spare.divides(column, [*sites, *spare.table.having(*TIMES)]) > _OFTEN
    is_label = numeric_share(spare.table, column) < 0.5 or len(spare.table.sample(column).values) <= _MOST_HABITATS
    return is_label and spare.in_blocks(column) and leads(spare, column) and (within_visits or column == sites[0] - 1)


def _ask_about_division(spare: Spare, column: int, report: Report) -> None:
    table = spare.table
    sites = listed(map(spare.name, table.having(Role.SITE)))
    report.ask(
        "places_pooled",
        table.headings[column],
        f"What makes a site? {spare.described(column)} divides the records of each {sites}.",
        table.place(column=column),
        spare.as_role(f"Both: each {spare.name(column)} of each {sites}", column, Role.SITE, join=True),
        spare.as_role(f"{spare.name(column)} alone", column, Role.SITE),
        *_other_meanings(spare, column),
        assumed=f"{sites} alone",
        role=Role.SITE,
    )


def as_part_of_session(spare: Spare, column: int, label: str) -> Fix:
    table = spare.table
    parts = table.having(Role.SESSION) or ([] if table.gives(Role.MONTH, Role.DATE) else table.having(Role.YEAR))
    return spare.as_roles(label, dict.fromkeys([*parts, column], Role.SESSION))


def _other_meanings(spare: Spare, column: int) -> list[Fix]:
    table, name = spare.table, spare.name(column)
    answers = [as_part_of_session(spare, column, f"{name} is a time: it divides the sessions")]
    if not table.gives(Role.HABITAT) and len(table.sample(column).values) <= _MOST_HABITATS:
        answers.insert(0, spare.as_role(f"{name} is the habitat", column, Role.HABITAT))
    return answers
