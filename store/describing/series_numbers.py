"""A series' number that stands in its title, as it does in a cell such as `Ferry tales #3`."""

import re

_LABEL = r"book|bk|volume|vol|v|number|no|nr|band|bd|tome|tomo"
_WORD = "one|two|three|four|five|six|seven|eight|nine|ten|eleven|twelve|[IVX]{1,5}"
_NUMBERED = re.compile(
    rf"""(?P<title> .*?\w.*? ) [\s,:;–-]* [(\[]?
         (?: \#\s* | \b(?:{_LABEL})\b\.?\s* | (?<=[\s;(\[]) (?=[0-9]|(?-i:[IVX]+\b)) )
         (?P<number> [0-9]{{1,3}}(?:\.[0-9])? | {_WORD} )
         (?: \s of \s [0-9]{{1,3}} )? [)\]]? \.?""",
    re.VERBOSE | re.IGNORECASE,
)
# Many books have the same number after one of these: Level 2, World War II.
_OF_MANY = re.compile(r"\b(?:grade|level|stage|step|war|year)$", re.IGNORECASE)
_LONGEST = 200


def title_and_number(statement: str) -> tuple[str, str]:
    """Part a series' title from any number at its end."""
    title, _, number = statement.partition(" ; ")
    if number or len(statement) > _LONGEST:
        return title, number
    found = _NUMBERED.fullmatch(statement)
    if found and not _OF_MANY.search(found["title"]):
        return found["title"], found["number"]
    return statement, ""
