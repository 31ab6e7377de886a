"""Reading the line that adds a borrower at the desk."""

import re
from typing import NamedTuple, Self

from commands.desk.seeking import is_like_a_scan
from store import Refusal

_OPTION = re.compile(r"(?<!\S)--(\S*?)(?:[\s=]+|$)")
_USAGE = "type it so: ADD name --group G --contact C --card CARD"


class Newcomer(NamedTuple):
    card: str
    """If it is empty, they are given a number."""
    name: str
    group: str
    contact: str

    @classmethod
    def typed(cls, text: str) -> Self:
        """Read a name and options. A scan ends a line, so a card may follow the name alone."""
        name, *parts = _OPTION.split(text)
        given = {
            key.lower(): value.strip().strip('"')
            for key, value in zip(parts[::2], parts[1::2], strict=True)
        }
        if not (given.keys() <= {"group", "contact", "card"} and all(given.values())):
            raise Refusal(_USAGE)
        words = name.split()
        scans = [word for word in words if is_like_a_scan(word)]
        if "card" not in given and len(scans) == 1:
            given["card"] = scans[0]
            words.remove(scans[0])
        elif scans:
            raise Refusal(_USAGE)
        name = " ".join(words).strip('"')
        return cls(given.get("card", ""), name, given.get("group", ""), given.get("contact", ""))
