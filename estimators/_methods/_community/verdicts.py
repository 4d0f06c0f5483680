"""The answer: what the adjusted estimates over all sessions say of each pair."""

from estimators._estimates import readable
from estimators._methods._community.findings import ALL_SESSIONS, Findings
from estimators._words import counted
from estimators.result import Page, Table


def summary(findings: Findings) -> list[str]:
    return [f"{counted(len(findings.estimates), 'estimate')} could be made."]


def pair_reading(findings: Findings, focal: str, competitor: str) -> list[str]:
    return [f"The effect of {competitor} on {focal}, session by session.", findings.caveat]


def answer_page(findings: Findings) -> Page:
    rows = findings.of("Adjusted")
    table = readable(rows[rows["session"] == ALL_SESSIONS], {}, omit=["quantity", "session"])
    return Page(title="Answer", reading=[*summary(findings), findings.caveat], tables=[Table("All sessions", table)])
