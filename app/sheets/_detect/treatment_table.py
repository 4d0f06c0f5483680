"""The Treatments table, whose headings mean there what they mean in no other table."""

from app.sheets._detect.draft_schema import AMOUNTS, PLACES, DraftSchema
from app.sheets._parse.vocabulary import normalised
from app.sheets.roles import ROLES, Kind, Role

_NAMES = {
    Role.ACTION: "action aktion accion acao",
    Role.SPECIES: "competitor factor what",
    Role.DOSE: "dose dosis",
    Role.FROM: "from start first firstsession fromsession startdate von de desde",
    Role.TO: "to until end last lastsession tosession enddate bis hasta",
}
_BY_NAME = {name: role for role, names in _NAMES.items() for name in names.split()}


def settle_treatment_table(draft: DraftSchema) -> bool:
    """Whether it is one. If so, it is given its kind and its roles."""
    table = draft.table
    named = (_BY_NAME.get(normalised(heading)) for heading in table.headings)
    roles = [draft.role(at) if at in draft.chosen else own or draft.role(at) for at, own in enumerate(named)]
    is_evident = {Role.TREATMENT, Role.ACTION} <= set(roles) and {*PLACES, *AMOUNTS, Role.TAG}.isdisjoint(roles)
    if not (table.choice.kind == Kind.TREATMENTS if table.choice.kind else is_evident):
        return False
    table.kind = Kind.TREATMENTS
    table.roles = tuple(
        role if role and role in ROLES[table.kind] and role not in roles[:at] else Role.IGNORE
        for at, role in enumerate(roles)
    )
    return True
