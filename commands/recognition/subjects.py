"""Subject headings: the kind of the main heading, and of each subdivision."""

import re

from commands.recognition import names
from commands.recognition.heading_lookup import HeadingLookup
from commands.recognition.names import Heading, is_place
from commands.recognition.tagging import Tagged, sentence_starts, tagged
from commands.recognition.words import begins_with, is_among, mentions
from store import fold

TOPIC, PLACE = "50", "51"

_PERIOD = re.compile(
    r"(?:To |ca\. )?[0-9]{1,4}\b|[0-9]+(?:st|nd|rd|th)\b|.*, (?:ca\. |to )?[0-9]{2,4}\b.*"
    r"|.*\(.*[0-9]{3}.*\)$"
    r"|War of [0-9]|.* (?:period|dynasty|century)\b|"
    r"(?:Cretaceous|Jurassic|Triassic|Holocene|Pleistocene|Quaternary|Tertiary|Paleozoic|Mesozoic"
    r"|Cenozoic)"
)
_FORM = re.compile(
    r"Translations into |Personal narratives, |Census, [0-9]|(?:Dictionaries|Encyclopedias), Juv"
)
_ACT = re.compile(r"[^.]* Act\b[^()]* \([^()]+\)\.?")
# FAST gives a war its dates in parentheses, and tags it as a meeting.
_EVENT = re.compile(r"[^,(]*\b(?:War|Wars|Revolution)\b[^,(]* \((?:[^():]+ : )?[0-9-]{4,9}\)\.?")
# The book trade's BISAC headings, such as HISTORY / Europe / General.
_BOOK_TRADE = re.compile(r"[A-Z][A-Z&,' -]+ / ")
_ABSTRACT_NOUN = re.compile(
    r"\w+(?:tion|tions|ment|ments|ology|ography|ics|ism|ity|ities|ance|ence|ship|ness|apy)$"
)
_SMALL_WORDS = frozenset(
    (
        "of",
        "and",
        "for",
        "de",
        "del",
        "la",
        "le",
        "am",
        "an",
        "der",
        "do",
        "da",
        "di",
        "upon",
        "on",
        "the",
        "y",
        "el",
        "al",
        "du",
        "des",
        "im",
        "in",
        "los",
        "dos",
        "region",
        "oblast",
    )
)


def subject(text: str, source: str, lookup: HeadingLookup, *, is_recent: bool = False) -> Tagged:
    """Return the field for a subject heading. `source` is the second indicator."""
    main, *subdivisions = re.split(r" ?(?:--|—) ?(?!-)| – ", text)
    if not re.match(r"[^,(]*\w", main):
        return tagged("650", " " + source, text, "it does not begin with a heading")
    heading = lookup.heading(main, "SU") or _by_its_subdivision(_main_heading(main), subdivisions)
    may_be_faceted = is_recent and len(subdivisions) == 1 and is_place(main)
    parts, doubt = list(heading.parts), heading.doubt
    for at, subdivision in enumerate(subdivisions):
        code, is_sure = _code(subdivision.rstrip("."), parts[-1][0], lookup)
        if may_be_faceted and code == "x" and _is_locality(subdivision):
            code, is_sure = "z", False
        following = subdivisions[at + 1].rstrip(".") if at + 1 < len(subdivisions) else ""
        if code == "v" and re.match(r"History|Method|Technique|Study and|Data proc", following):
            code = "x"  # a form that is the subject of the book
        parts.append((code, subdivision))
        doubt = doubt or (f"whether {subdivision.rstrip('.')} is a place" if not is_sure else "")
    return tagged("6" + heading.kind, heading.indicator + source, parts, doubt)


def _by_its_subdivision(heading: Heading, subdivisions: list[str]) -> Heading:
    """Return the heading, corrected by its subdivisions.

    Some subdivisions go with only one kind of heading.
    """
    first, text = next(iter(subdivisions), ""), " ".join(text for _, text in heading.parts)
    is_named = (
        _is_in_capitals(text) and heading.kind in (TOPIC, names.BODY) and len(heading.parts) == 1
    )
    if is_named and re.match("Description and travel|Foreign relations|Economic policy", first):
        return Heading(PLACE, " ", heading.parts)
    if is_named and re.match(r"Criticism and interpretation\b", first):
        return names.person(text)
    is_bare_name = (
        heading.kind == names.PERSON and len(heading.parts) == 1 and heading.indicator != "3"
    )
    if first[:1].islower() or (is_bare_name and is_place(first)):  # the former is MeSH's way
        return Heading(TOPIC, " ", [("a", text)])
    return heading


def _is_locality(text: str) -> bool:
    """Return whether a place's only subdivision is a place within it, as FAST writes them."""
    if is_among(text, "topics", "forms") or re.search("[0-9,]|^In ", text):
        return False
    return _is_in_capitals(text) and not _ABSTRACT_NOUN.match(text.rstrip("."))


def _is_in_capitals(text: str) -> bool:
    """Return whether the words begin with capitals, as those of a name do."""
    words = re.sub(r" ?\(.*", "", text).replace(",", "").split()
    return all(not word.islower() or word in _SMALL_WORDS or "'" in word for word in words)


def _main_heading(text: str) -> Heading:
    topic, place = Heading(TOPIC, " ", [("a", text)]), Heading(PLACE, " ", [("a", text)])
    starts = sentence_starts(text)
    first = text[: starts[0] if starts else None].strip()
    name, _, qualifier = first.rstrip(".").partition(" (")
    if is_among(text, "capitalized_topics") or _BOOK_TRADE.match(text):
        return topic
    if _ACT.fullmatch(text):
        return Heading(names.WORK, "0", [("a", text)])
    if _EVENT.fullmatch(text):
        return Heading(names.MEETING, "2", [("a", text)])
    is_family = re.search(r"\w(?<! and) family\b(?: \(|\.?$)", first)
    if is_family and first.split()[0] not in ("Single", "Holy"):
        return names.person(text)
    if begins_with(text, "sacred_works") and not mentions(name, "bodies"):
        is_about = (
            re.match(r"\w+ (?:and|as|in|stories|[a-z]+)\b", text) and not starts and "(" not in text
        )
        return topic if is_about and not is_among(name, "sacred_works") else names.work(text)
    if mentions(qualifier, "kinds_of_work"):
        return names.work(text)
    if is_among(name, "ancients") or re.match(r"Jesus Christ|Gautama Buddha|.*\(Biblical ", first):
        return topic if " in " in name else names.person(text)
    if is_place(first) and (
        is_among(name, "countries", "regions")
        or not names.is_named_as_a_body(first)
        or (mentions(name, "natural_features") and not mentions(first, "bodies_named_for_places"))
    ):
        # A building or a body is qualified by its town, and has a longer name than a town has.
        is_long = (
            len(re.findall(r"(?:^| )[^ a-z]", name)) > 2
            and qualifier
            and not mentions(name, "natural_features")
        )
        return names.body(text) if starts or is_long else place
    if mentions(qualifier, "topical_words") and not re.search("Organiz|Firm|[Gg]roup", qualifier):
        return topic
    if names.is_personal(first):
        return names.person(text) if _is_person(first) else topic
    is_foreign_body = mentions(name, "foreign_bodies") and " " in name and " and " not in name
    if mentions(qualifier, "bodies") or is_foreign_body:
        return names.body(text)
    if mentions(qualifier, "natural_features"):
        return place
    if not _is_in_capitals(name) or (
        mentions(name, "topical_words") and not mentions(name, "bodies")
    ):
        return topic
    if len(name.split()) == 1 and not starts:
        return names.body(text) if is_among(name, "orders") else topic
    if mentions(name, "natural_features") and not mentions(name, "bodies"):
        return place
    if "," in name and not mentions(name, "bodies"):
        return topic
    if _is_thesaurus_term(text):
        return topic
    heading = names.name_heading(text, may_be_work=False)
    return heading._replace(doubt="it may be a topic") if heading.doubt else heading


def _is_thesaurus_term(text: str) -> bool:
    """Return whether it is a topic from a thesaurus such as MeSH, which capitalizes every word."""
    name = text.rstrip(".")
    if (
        re.search(r"[(.]| (?:de|for) ", name)
        or mentions(name, "bodies")
        or mentions(name, "meetings")
    ):
        return False
    return bool(_ABSTRACT_NOUN.match(name.rpartition(" ")[2])) or mentions(name, "technical_words")


def _is_person(first: str) -> bool:
    """Return whether this is a person, and not an inverted topic or an event with its dates."""
    surname, _, rest = re.sub(r" ?\([^()]*\)", "", first).rstrip(".").partition(", ")
    forename = rest.partition(",")[0]
    if is_among(surname, "inverted_topics") and not re.search("[0-9]", rest):
        return False
    if (mentions(surname, "topical_words") and " " in surname) or re.search(
        r"\b(Battle|Siege|Treaty|War) of\b", rest
    ):
        return False
    if begins_with(forename, "peoples") and not re.search(r"[0-9]{4}-| [A-Z]\.", rest):
        return False
    is_named = surname.split()[-1][0].isupper() or " " not in surname or "-" in surname
    has_dates = bool(re.search("[0-9]{3}|century", rest))
    return is_named and (
        has_dates
        or (
            _is_in_capitals(first)
            and not re.search(r"(ical|ive|al|ic|ary|ous|ing| of)$", forename[3:])
        )
    )


def _code(text: str, last: str, lookup: HeadingLookup) -> tuple[str, bool]:
    """Return a subdivision's code, and whether it is sure. `last` is the code of the one before."""
    if is_among(text, "forms") or _FORM.match(text):
        return "v", True
    if is_place(text):
        return "z", True
    if _PERIOD.match(text):
        return "y", True
    is_topical = is_among(
        text.partition(",")[0], "topics", "peoples", "other_languages"
    ) or _ABSTRACT_NOUN.match(text)
    if (
        is_topical
        or text.endswith(" for")
        or not (_is_in_capitals(text) or fold(text).endswith((" OBLAST", " KRAI", " RAION")))
        or not text[:1].isalpha()
    ):
        return "x", True
    if mentions(text, "natural_features") or lookup.knows_place(text):
        return "z", True
    return ("z", False) if last == "z" else ("x", " " not in text)
