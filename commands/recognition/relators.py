"""What stands around a name in an entry: a relationship before it, and relator terms after it."""

import re

from commands.recognition.tagging import outside_brackets
from commands.recognition.words import begins_with

_RELATIONSHIP = re.compile(
    r"(?:[A-Z][a-z ]{2,40} \((?:work|expression|manifestation|item)\)"
    r"|(?:[A-Z][a-z ]{2,40} (?:of|on|to|as|by|in))|Contains): ",
    re.IGNORECASE,
)


def apart_from_relationship(text: str) -> tuple[str, str]:
    """Split an entry into a label such as "Container of (work):", if it has one, and the rest."""
    found = _RELATIONSHIP.match(text)
    return (found[0], text[found.end() :]) if found else ("", text)


def apart_from_relators(text: str) -> tuple[str, list[str]]:
    """Split an entry into its heading and the relator terms that end it."""
    terms: list[str] = []
    for found in reversed(list(outside_brackets(r"(?<=[,.)-]) (?=[a-z])", text))):
        term = text[found.end() :]
        if not begins_with(term, "relators") or re.search(r"[A-Z0-9]", term):
            break
        terms.insert(0, term)
        text = text[: found.start()]
    return text, terms
