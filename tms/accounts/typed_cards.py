"""Recognising the desk's commands, and what may be a borrower's card, at a recorded prompt."""

import re

DESK, LOANS = "DESK", "LOANS"

_FOR_DESK = re.compile(r"\s*(?://|(?:r|resume)\s+)?(?P<name>desk)(?:\s+(?P<rest>.*))?", re.I)
_FOR_LOANS = re.compile(
    r"""\s* (?: loans (?: \s+ (?P<after> (?:renew|hold|cancel) \b.* ) )?
              | (?P<alone> (?:renew|hold) (?: \s* [0-9]{1,7} | \s+ all )? ) ) \s*""",
    re.IGNORECASE | re.VERBOSE,
)
_TYING = re.compile(r"\s*users?\s.*--card", re.IGNORECASE)
_DESK_WORD = re.compile(
    r"\s*/*(?:(?:r|resume|tms)\s+)?(?:desk|loans?|lend|return|renew|hold|lost|card)\s", re.I
)
_CARD_OPTION = re.compile(r"--card[\s=]+['\"]?([^\s'\"]+)", re.IGNORECASE)
_YEAR = re.compile("(1[4-9]|20)[0-9][0-9]")
_WORD, _HYPHENATED = re.compile(r"[^\W_]+"), re.compile(r"\w+(?:-\w+)+")
_FINISHED_WORDS = re.compile(r"\s*+(?:[^\s\d]++\s++(?=\S))*+")

# A shorter card cannot be told from the number of a hit, and a log that has it tells nothing.
_SHORTEST_SCAN = 4
# A word with a digit and of this length is no year, class or everyday number.
_SHORTEST_AMONG_WORDS = 7
_MOST_LOOKED_UP = 8


def for_desk(line: str, *, in_capitals: bool) -> str | None:
    """Return what a line has after DESK, if it begins so."""
    found = _FOR_DESK.fullmatch(line)
    if not found or (in_capitals and found["name"] != DESK):
        return None
    return (found["rest"] or "").strip()


def for_loans(line: str) -> str | None:
    """Return what a line asks of LOANS, if it is a reader's command."""
    found = _FOR_LOANS.fullmatch(line)
    return (found["after"] or found["alone"] or "").strip() if found else None


def ties_a_card(line: str) -> bool:
    return bool(_TYING.match(line))


def possible_cards(line: str) -> list[str]:
    """Return the words that stand as a scanned card would."""
    words = line.split()
    if line.upper().startswith("FIND "):
        words = words[1:]
    if _DESK_WORD.match(line):
        possible = [word for word in words[1:] if _has_digit(word) or word.isupper()]
        possible = [word for word in possible if len(word) > 2 and not _YEAR.fullmatch(word)]
    elif len(words) == 1 or all(map(_has_digit, words)):
        possible = [word for word in words if len(word) >= _SHORTEST_SCAN]
        possible = [word for word in possible if not _YEAR.fullmatch(word)]
    else:
        possible = [word for word in words if len(word) >= _SHORTEST_AMONG_WORDS]
        possible = [word for word in possible if _has_digit(word)]
    unquoted = [word for word in possible if word[0] not in "\"“'#\\"]
    return [*_CARD_OPTION.findall(line), *unquoted][:_MOST_LOOKED_UP]


def words_to_look_up(text: str) -> set[str]:
    """Return all that may be a card, in the grammar of any program or protocol."""
    words = {*text.split(), *_WORD.findall(text), *_HYPHENATED.findall(text)}
    scans = {word for word in words if len(word) >= _SHORTEST_SCAN and _has_digit(word)}
    return {word for word in scans if not _YEAR.fullmatch(word)}.union(possible_cards(text))


def while_typing(text: str) -> str:
    """Return the start of an unfinished line, up to where it could become a card."""
    finished = _FINISHED_WORDS.match(text)
    return finished[0] if finished else ""


def _has_digit(word: str) -> bool:
    return any(character.isdigit() for character in word)
