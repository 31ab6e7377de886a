"""Library of Congress call numbers, divided by the five rules of the 1969 paper."""

import re

from commands.recognition.tagging import Parts, cut

_CALL_NUMBER = re.compile(
    r"(?:[A-Z]{1,3} ?[0-9]{1,4}(?![0-9]*[a-z]{2})|LAW\b|MLC[A-Z]*\b|Micro(?:fi|opaque)\w*\b"
    r"|IN PROCESS"
    r"|CPB\b|CLC\b|UNCLASSIFIED|Newspaper [0-9]|NOT IN LC|CLASSED SEP|[A-Z]{1,3}(?:\+| *$)).{0,60}"
)
_DATE = r" [0-9]{4}[a-z]?\b"


def is_call_number(text: str) -> bool:
    return bool(_CALL_NUMBER.fullmatch(text)) and not re.search(r" [a-z]{5,} [a-z]{3}| / ", text)


def divided(number: str) -> Parts:
    """Divide a call number into its class number and its book number."""
    date = re.search(_DATE, number)
    place = date.start() if date else len(number)
    if not re.match(r"[A-Z]{1,3} ?[0-9]", number) or re.match(r"KF[0-9]{1,2}\.", number):
        place = len(number)  # LAW, a shelf number, or rule 3a, which leaves KF26.L354 whole
    elif re.match(r"KF[A-Z]?[0-9]{3,}\.", number) and (
        points := list(re.finditer(r"\.[A-Z]", number))
    ):
        place = points[-1].start()
    elif not re.match(r"CS71\b", number):
        # A word such as "Suppl." or "Bd." after the date has no part in it.
        capitals = list(re.finditer(r"\.?[A-Z]", number[: date.start()] if date else number))
        letters = len(re.split("[ 0-9]", number)[0])
        if later := [capital for capital in capitals if capital.start() >= letters]:
            place = later[-1].start()
        elif date and (cutter := re.search(r" \.?[A-Z]+[0-9]", number[date.end() :])):
            place = date.end() + cutter.start()
    return cut(number, [(place, "b")])
