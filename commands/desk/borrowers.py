"""Reading the line that adds a borrower at the desk."""

import re
from collections.abc import Callable
from typing import NamedTuple, Self

from commands.desk.seeking import is_like_a_scan
from store import Refusal

_OPTION = re.compile(r"(?<!\S)--(\S*?)(?:[\s=]+|$)")
_USAGE = "type it so: ADD name --group G --contact C --card CARD"
_YEARS = re.compile("(19|20)[0-9]{2}([-/][0-9]+)?")
# So many digits are more than a class has, and so many are a whole telephone number.
_DIGITS_OF_A_CARD, _DIGITS_OF_A_TELEPHONE = 4, 10


class Newcomer(NamedTuple):
    card: str
    """If it is empty, they are given a number."""
    name: str
    group: str
    contact: str

    @classmethod
    def typed(cls, text: str, is_shaped_as_card: Callable[[str], bool]) -> Self:
        """Read a name and options. A scan ends a line, so a card may follow either of them."""
        name, *parts = _OPTION.split(text)
        given = {
            key.lower(): value.strip() for key, value in zip(parts[::2], parts[1::2], strict=True)
        }
        words = name.split()
        scans = [word for word in words if is_like_a_scan(word)]
        if "card" not in given and len(scans) == 1:
            given["card"] = scans[0]
            words.remove(scans[0])
        elif scans:
            raise Refusal(_USAGE)
        elif given and "card" not in given:
            key = parts[-2].lower()
            before, _, last = given[key].rpartition(" ")
            if before and _is_card(key, before, last, is_shaped_as_card):
                given |= {key: before.strip(), "card": last}
        given = {key: value.strip('"') for key, value in given.items()}
        if not (given.keys() <= {"group", "contact", "card"} and all(given.values())):
            raise Refusal(_USAGE)
        name = " ".join(words).strip('"')
        return cls(given.get("card", ""), name, given.get("group", ""), given.get("contact", ""))


def _is_card(key: str, before: str, last: str, is_shaped_as_card: Callable[[str], bool]) -> bool:
    """Tell a scan after an option from the end of `Year 6` or of `01632 960123`."""
    if not is_like_a_scan(last) or "@" in last or last.endswith('"'):
        return False
    if before.endswith('"'):
        return True
    is_shaped = is_shaped_as_card(last)
    is_long = _digits_in(last) >= _DIGITS_OF_A_CARD and not _YEARS.fullmatch(last)
    if key == "group":
        is_plain = is_long or (is_shaped and _digits_in(before) > 0)
    elif "@" in before or _digits_in(before) >= _DIGITS_OF_A_TELEPHONE:
        is_plain = is_long or is_shaped
    else:
        is_plain = is_long and is_shaped and not (_digits_in(before) and last.isdecimal())
    if is_shaped and not is_plain:
        raise Refusal(f"{last} may be a card or part of the {key}; put the {key} in quotes")
    return is_plain


def _digits_in(text: str) -> int:
    return sum(map(str.isdigit, text))
