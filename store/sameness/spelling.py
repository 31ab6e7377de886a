"""When two folded titles or names differ only as two typists' do."""

import re

from rapidfuzz.distance import OSA

from store.folding import fold
from store.formats.name_words import EAST_ASIAN

_ORDINALS = "FIRST SECOND THIRD FOURTH FIFTH SIXTH SEVENTH EIGHTH NINTH TENTH".split()  # noqa: SIM905
_ROMAN = "I II III IV V VI VII VIII IX X XI XII".split()  # noqa: SIM905
_NUMBER_WORDS = {word: str(at) for words in (_ORDINALS, _ROMAN) for at, word in enumerate(words, 1)}
_LETTERS_PER_SLIP, _MOST_SLIPS = 8, 2
# One letter in place of another makes a different word of a shorter one: cat, rat; love, lore.
_SHORTEST_WITH_A_WRONG_LETTER = 5


def may_be_slip(title: str, twin: str) -> bool:
    """Return whether one title may be the other mistyped. That is worth a person's look."""
    slips = min(len(title) // _LETTERS_PER_SLIP, _MOST_SLIPS)
    if not slips or OSA.distance(title, twin, score_cutoff=slips) > slips:
        return False
    if numbers_in(title) != numbers_in(twin):
        return False
    # The words that differ must be long ones. Short ones number a part or a level.
    own, others = set(title.split()), set(twin.split())
    mine, theirs = own - others, others - own
    nearest = [min((OSA.distance(word, other) for other in theirs), default=1) for word in mine]
    return max(map(len, mine | theirs), default=0) > 3 and max(nearest, default=0) <= 1


def is_plain_slip(text: str, twin: str) -> bool:
    """Return whether one text is so plainly the other mistyped that nobody need be asked."""
    words, others = text.split(), twin.split()
    if len(words) != len(others) or numbers_in(text) != numbers_in(twin):
        return False
    changed = [(word, other) for word, other in zip(words, others, strict=True) if word != other]
    return len(changed) <= _MOST_SLIPS and all(_is_mistyped(*pair) for pair in changed)


def _is_mistyped(word: str, twin: str) -> bool:
    if OSA.distance(word, twin, score_cutoff=1) > 1 or min(len(word), len(twin)) < 3:
        return False
    if sorted(word) == sorted(twin):  # two letters have changed places
        return True
    return word[0] == twin[0] and max(len(word), len(twin)) >= _SHORTEST_WITH_A_WRONG_LETTER


def is_same_surname(name: str, twin: str) -> bool:
    return name == twin or (len(name) > 4 and OSA.distance(name, twin, score_cutoff=1) <= 1)


def is_same_person(name: str, twin: str) -> bool:
    """Return whether two headings differ only by initials, a middle name or one letter."""
    (surname, *forenames), (other_surname, *others) = name.split(), twin.split()
    if "".join(forenames) == "".join(others):
        return surname == other_surname or (
            bool(forenames) and is_same_surname(surname, other_surname)
        )
    pairs = [sorted(pair, key=len) for pair in zip(forenames, others, strict=False)]
    is_fuller = all(shorter in (longer, longer[0]) for shorter, longer in pairs)
    return surname == other_surname and bool(pairs) and is_fuller


def are_same_names(names: str, others: str) -> bool:
    """Return whether some names were only completed, turned round or corrected."""
    own, theirs = ({word for word in text.split() if len(word) > 1} for text in (names, others))
    return _are_among(own, theirs) or _are_among(theirs, own) or is_plain_slip(names, others)


def _are_among(words: set[str], others: set[str]) -> bool:
    """Chinese and Japanese leave no blank between a name and its role, or the next name."""
    unspaced = " ".join(word for word in others if re.match(EAST_ASIAN, word))
    return all(word in others or word in unspaced for word in words)


def with_digits(text: str) -> str:
    """Return folded text with 2 for SECOND and II, and no word for volume."""
    words = re.sub(r"\b(?:V|VOL|VOLUME|PT|PART|BD|BAND|T|TOME|NO) (?=\S)", "", fold(text)).split()
    return " ".join(_NUMBER_WORDS.get(word, word) for word in words)


def numbers_in(text: str) -> str:
    return " ".join(re.findall("[0-9]+", with_digits(text)))
