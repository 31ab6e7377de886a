"""The words with which a student frames a topic: `facts about`, `effects of`, `pros and cons`.

They say what is wanted of the topic, and few books on it have them.
"""

import re
from collections.abc import Sequence

_ASPECT = "|".join(
    """ADVANTAGES ARGUMENTS BASICS BENEFITS CAUSES CHARACTERISTICS COMPARISON CONS CONSEQUENCES
    DANGERS DEFINITION DIFFERENCES? DISADVANTAGES EFFECTS? ESSAY EXAMPLES FACTS HARMS IMPACTS?
    IMPORTANCE INFLUENCE INFO INFORMATION KINDS LIST ORIGINS OVERVIEW PHOTOS PICTURES PROS PURPOSE
    REASONS RELATIONSHIP REPORT RESEARCH RISKS ROLE SIGNIFICANCE SIGNS SIMILARITIES SOURCES
    STAGES STATISTICS SYMPTOMS TIMELINE TYPES USES""".split()  # noqa: SIM905
)
QUALIFIERS = frozenset(
    """BAD BASIC COOL COUNTRY DIFFERENT FUN GOOD HARMFUL INTERESTING MAIN NEGATIVE POSITIVE
    PRIMARY STATE""".split()  # noqa: SIM905
)
_QUALIFIER = "|".join(QUALIFIERS)
_JOINT = "FOR AND AGAINST|ABOUT|AGAINST|BETWEEN|FOR|OF|ON"
_BEFORE = re.compile(
    rf"\b(?:(?:{_QUALIFIER}) )?(?:{_ASPECT})(?: AND (?:{_ASPECT}))? (?:{_JOINT})(?= )"
)
_HOMEWORK = "ASSIGNMENT|ESSAY|PAPER|PRESENTATION|PROJECT|REPORT"
# Most aspects may also end the name of a subject, as in Special effects.
_AFTER = re.compile(
    f"(?<= )(?:(?:(?:{_QUALIFIER}) )?FACTS|DEBATE|OVERVIEW|PROS AND CONS|SYMPTOMS|TIMELINE"
    f"|FOR (?:A|AN|MY) (?:CLASS |SCHOOL )?(?:{_HOMEWORK})|(?:FOR )?SCHOOL (?:{_HOMEWORK})"
    "|(?:AFTER|AT|OVER) [3-9][05])$"  # an age
)
_ARTICLES = ("", "A ", "AN ", "THE ")


def framing_words(words: Sequence[str]) -> set[str]:
    """Return those of a line's folded words that frame a topic."""
    line = " ".join(words)
    return {
        word for frame in _BEFORE.findall(line) + _AFTER.findall(line) for word in frame.split()
    }


def is_framed(words: Sequence[str]) -> bool:
    """Return whether a line begins or ends with such words."""
    line = " ".join(words)
    before = _BEFORE.search(line)
    return bool((before and line[: before.start()] in _ARTICLES) or _AFTER.search(line))


def frames_a_topic(words: Sequence[str]) -> bool:
    """Return whether a line is framed, and is not as the title `the uses of enchantment` is."""
    return is_framed(words) and words[0] != "THE"
