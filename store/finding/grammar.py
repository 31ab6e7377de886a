"""A line as terms and limits. No line is a syntax error.

Quotes, `-word`, OR in capitals and `field:` mean something. Everyday phrases such as `books about`,
`by` and `since 1990` may be part of a title, so they are read only on request.
"""

import re
from typing import NamedTuple, TypeAlias

from pyroaring import BitMap

from store.catalog import Catalog, Findable
from store.describing.languages import language_codes, language_name
from store.describing.materials import MATERIALS
from store.errors import BadKey
from store.finding.vocabulary import begins_with_a_phrase
from store.folding import fold
from store.indexes.years import FIRST_YEAR, LAST_YEAR, year_range
from store.ranking.requests import MOST_WORDS
from store.search.availability import AVAILABLE, Available
from store.search.facets import InFacet
from store.search.query import Key, Leaf, Or, Query
from store.search.results import SortOrder
from store.stem_index.postings import Where
from store.text.tokens import without_elisions, words_of

_PLACES = {
    "author": Where.AUTHOR,
    "title": Where.TITLE | Where.OTHER_TITLE,
    "subject": Where.SUBJECT,
    "series": Where.SERIES,
}
_SEARCHES = ("heading", "isbn", "call", "record")
_LIMITS = ("language", "year", "kind", "location", "status", *_SEARCHES)
_SHORT_NAMES = {"au": "author", "ti": "title", "su": "subject", "lang": "language", "date": "year"}
FIELDS = (*_PLACES, *_LIMITS)

_TOKEN = re.compile(
    rf"""(?P<minus> (?<!\S) - (?=["\w]) (?![0-9]) )?
         (?: \b (?P<field> {"|".join([*FIELDS, *_SHORT_NAMES])} ) : \s* )?
         (?: " (?P<quoted> [^"]* ) "? | (?P<word> [^\s"]+ ) )""",
    re.VERBOSE | re.IGNORECASE,
)
_QUOTES = str.maketrans("“”„«»", '"""""')
_SIMILAR = r"""(?: (?:more\ |other\ )? (?:authors?|books?|novels?|something|writers?)
                  \ (?:like|similar\ to) | what\ (?:to|should\ i)\ read\ after ) \ """
_LEAD_IN = re.compile(
    _SIMILAR
    + r"""| (?: (?:can|could)\ you\ (?= find\ | search\ | show\ | tell\ me\ ) )?
        (?: (?: (?:find|search|show) (?:\ me|\ for)? | i\ (?:want|need) (?:\ to)? | tell\ me
              | (?:i\ am\ |i'?m\ )? looking\ for | do\ you\ have | where\ can\ i\ find ) \ )?
        (?: (?: (?:an?|all|all\ the|any|every|list\ of|more|other|some|the(?=\ best)) \ )?
            (?:good\ |best\ |great\ |interesting\ )?
            (?: books? | articles? | (?:any|every|some)thing | info(?:rmation)? | stuff
              | the\ (?:book|one) | all(?=\ about) | (?:titles|works)(?=\ by) )
            \ (?= by\ | about\ | on\ ) )?
        (?: about\ | (?<=\ ) on\ )?
        (?: (?: (?:what|who)(?:'?s|\ is|\ are|\ was|\ were) | who\ wrote | how\ to ) \ )?""",
    re.VERBOSE | re.IGNORECASE,
)
_MOST_AFTER_A_TITLES_START = 2
_ABOUT = re.compile(r"\b(about|on|who is|who was) $", re.IGNORECASE)
_VERB = re.compile("(find|search|show) ", re.IGNORECASE)
_BOUND_TO_A_VERB = re.compile(r"\S+ (and|&|of|your|yourself) ", re.IGNORECASE)
# What follows these is as likely a title as a subject.
_FETCHING = re.compile(
    "((can you |could you )?(find|search|show)( me| for)?|do you have) ", re.IGNORECASE
)
# An aim, such as `pruning my roses` or `living with chronic pain`. Titles such as Killing floor,
# Looking for Alaska and Sleeping with the enemy are worded otherwise.
_AIM = re.compile(
    r"""(?!(?:some|any|no|every)thing|morning|evening|spring) [a-z]{3,}ing \s
        (?: (?:\S+\s){0,3} (?:my|myself|our|your|yourself|an?)
          | (?:\S+\s (?:after|at|for|with|without) | (?:for|in|with|without) \s (?!the\s) \S+)
        ) \s (?!the\s)
        | (?:coping|dealing) \s with \s""",
    re.VERBOSE | re.IGNORECASE,
)
_YEARS = re.compile(
    r"""(?<!\S) (?: (?:published\ )? (?: (?:from|between)\ [0-9]{4}\ ?(?:to|and|-)\ ?[0-9]{4}
                                      | (?:after|since|before|until|from)\ [0-9]{4} )
                  | published\ in\ [0-9]{4} | (?:from|in)\ the\ [0-9]{3}0'?s ) \b""",
    re.VERBOSE | re.IGNORECASE,
)
_LANGUAGE = re.compile(
    r"^([a-z]{4,}) books\b(?: about| on)?|(?:\bbooks )?\bin ([a-z]{4,})[\s,.]*$", re.IGNORECASE
)
# Every everyday phrase has one of these words.
_PHRASE_WORDS = frozenset(
    """about after available before between books by find for from have how i in latest like newest
    oldest on or search show since tell to until what what's whats who who's
    whos""".split()  # noqa: SIM905
)
_AVAILABLE = re.compile(
    r"(?<!\S)(?<!not )(?:that are |that is |only )?available(?: now| only)?[\s,.]*$", re.IGNORECASE
)
_ORDER = re.compile(r"\b(newest|oldest) first[\s.]*$", re.IGNORECASE)
_LATEST = re.compile(
    r"""^ (the\ )? (latest | newest | new(?=\ (book|novel)s?\ (about|by|on)\ )) \ (?=\S)
        | (?<=\w) \ (latest|newest) (\ (book|novel))? $""",
    re.VERBOSE | re.IGNORECASE,
)


PlainCriterion: TypeAlias = Findable


class Numbered(NamedTuple):
    """A criterion: a record has one of these numbers."""

    numbers: tuple[int, ...]

    def find(self, catalog: Catalog) -> BitMap:
        return BitMap(self.numbers) & catalog.everything()


class TypedTerm(NamedTuple):
    """A typed word, or a phrase."""

    text: str
    start: int
    """Where the text stands in the line."""
    where: Where = Where.ANYWHERE
    is_quoted: bool = False
    is_excluded: bool = False
    is_alternative: bool = False
    """Whether OR joins it to the term before."""
    follows_by: bool = False
    """Whether it is sought among authors only because `by` stands before it."""

    @property
    def words(self) -> list[str]:
        """Its folded words, with the common ones."""
        text = self.text
        if text.isalpha() and text.isascii():
            return [text.upper()]
        return words_of(without_elisions(text))

    @property
    def is_beginning(self) -> bool:
        """Whether it stands for every word that begins so, as `shakesp*` does."""
        return self.text.endswith("*") and self.text[-2:-1].isalnum() and not self.is_quoted

    @property
    def is_plain(self) -> bool:
        """Whether it is a mere word, which nothing binds."""
        is_marked = self.is_quoted or self.is_excluded or self.is_alternative or self.is_beginning
        return self.where is Where.ANYWHERE and not is_marked


class TypedLimit(NamedTuple):
    """A condition that is no word, such as a language or some years."""

    label: str
    query: Query[PlainCriterion]
    is_search: bool = False
    """Whether it says what is sought, as an ISBN or a subject does, and is no mere restriction."""


ON_THE_SHELF = TypedLimit(AVAILABLE, Leaf(Available()))


class PlainRequest(NamedTuple):
    """What a line of plain words asks for."""

    line: str
    terms: tuple[TypedTerm, ...] = ()
    limits: tuple[TypedLimit, ...] = ()
    order: SortOrder | None = None
    complaints: tuple[str, ...] = ()
    """What was not understood, and so was left out."""
    lead_in: str = ""
    """The words of asking with which the line begins, such as `books about` or `how to`."""

    @property
    def wanted(self) -> list[TypedTerm]:
        return [term for term in self.terms if not term.is_excluded]

    @property
    def is_a_need(self) -> bool:
        """Whether it is worded as a question or an aim, and so is hardly a title."""
        if self.lead_in:
            return not (_FETCHING.fullmatch(self.lead_in) or self.asks_for_similar)
        return bool(_AIM.match(self.line))

    @property
    def may_begin_a_title(self) -> bool:
        """Whether its words of asking may be those of a title, as in `looking for alaska`."""
        is_ambiguous = self.lead_in.lower() in ("all about ", "looking for ", "tell me ")
        return is_ambiguous and len(self.terms) <= _MOST_AFTER_A_TITLES_START

    @property
    def asks_for_similar(self) -> bool:
        """Whether it begins as `books like` does, and so names a book or an author."""
        return bool(re.fullmatch(_SIMILAR, self.lead_in, re.VERBOSE | re.IGNORECASE))

    @property
    def asks_about(self) -> bool:
        """Whether it asks for what is written on something, as `books about` and `who was` do."""
        return bool(_ABOUT.search(self.lead_in))

    @property
    def asks_for_the_latest(self) -> bool:
        return self.order == "newest" and bool(_LATEST.search(self.line))

    @property
    def is_an_aim(self) -> bool:
        """Whether it is worded as `carving a wooden duck` is."""
        return self.is_a_need and not self.lead_in

    def without_by(self) -> "PlainRequest":
        """Return the request with the names after `by` sought anywhere."""
        terms = (
            term._replace(where=Where.ANYWHERE, follows_by=False) if term.follows_by else term
            for term in self.terms
        )
        return self._replace(terms=tuple(terms))


def parse_request(
    line: str, *, reads_phrases: bool = False, reads_available: bool = False
) -> PlainRequest:
    """Return what a line asks for. With `reads_phrases`, everyday phrases have their meaning.

    A last word `available` is one of those only with `reads_available`.
    """
    request = PlainRequest(line)
    text = line.translate(_QUOTES)
    if reads_phrases:
        request, text = _take_phrases(request, text, reads_available)
    terms: list[TypedTerm] = []
    limits, complaints = list(request.limits), list(request.complaints)
    where, is_alternative = Where.ANYWHERE, False
    for token in _TOKEN.finditer(text):
        group = "word" if token["word"] else "quoted"
        value, field = token[group], (token["field"] or "").lower()
        field, is_bare = _SHORT_NAMES.get(field, field), token[0] == token["word"]
        is_or = (value == "OR" and not text.isupper()) or (reads_phrases and value.upper() == "OR")
        if is_bare and is_or and terms:
            is_alternative = True
        elif is_bare and reads_phrases and value.upper() in ("BY", "ABOUT"):
            where = Where.AUTHOR if value.upper() == "BY" else Where.ANYWHERE
        elif field in _LIMITS:
            try:
                label, query, _ = limit_for(field, value)
                limits.append(
                    TypedLimit(f"not {label}", ~query)
                    if token["minus"]
                    else TypedLimit(label, query, is_search=field in _SEARCHES)
                )
            except BadKey as error:
                complaints.append(f"{token[0][:40]} was left out: {error}.")
        elif fold(value):
            is_quoted, is_excluded = group == "quoted", bool(token["minus"])
            place, follows_by = _PLACES.get(field, where), where is Where.AUTHOR and not field
            marks = is_quoted, is_excluded, is_alternative, follows_by
            terms.append(TypedTerm(value, token.start(group), place, *marks))
            is_alternative = False
    if len(terms) > MOST_WORDS:
        complaints.append(f"Only the first {MOST_WORDS} words were used.")
    return request._replace(
        terms=tuple(terms[:MOST_WORDS]), limits=tuple(limits), complaints=tuple(complaints)
    )


def as_title_and_subtitle(line: str) -> PlainRequest:
    """Return what a line asks for if a colon with a blank after it names no field."""
    return parse_request(line.replace(": ", "  "))._replace(line=line)


def may_have_phrases(line: str) -> bool:
    """Return whether `reads_phrases` could make a difference. This is much quicker than trying."""
    return not _PHRASE_WORDS.isdisjoint(line.lower().split())


def _take_phrases(
    request: PlainRequest, text: str, reads_available: bool
) -> tuple[PlainRequest, str]:
    """Turn everyday phrases into limits. Blanks take their place, so the rest does not move."""

    def take(found: re.Match[str] | None) -> bool:
        nonlocal text
        if found is None or text.count('"', 0, found.start()) % 2:
            return False
        text = text[: found.start()] + " " * len(found[0]) + text[found.end() :]
        return True

    limits, order = [], _ORDER.search(text)
    if order and take(order):
        request = request._replace(order="newest" if order[1].lower() == "newest" else "year")
    elif take(_LATEST.search(text)):
        request = request._replace(order="newest")
    for found in _YEARS.finditer(text):
        if take(found):
            years = re.sub("(?i)published |between |in |(?:from )?the ", "", found[0])
            limits.append(limit_for("year", re.sub("(?i) ?and ?", "-", years)))
    is_available = reads_available and take(_AVAILABLE.search(text))
    for found in _LANGUAGE.finditer(text):
        if is_language(found[1] or found[2]) and take(found):
            limits.append(limit_for("language", found[1] or found[2]))
    if is_available or (reads_available and take(_AVAILABLE.search(text))):  # before `in French`
        limits.append(ON_THE_SHELF)
    lead_in = _LEAD_IN.match(text, len(text) - len(text.lstrip()) if request.order else 0)
    if lead_in and _VERB.fullmatch(lead_in[0]) and is_verb_sought(text):
        lead_in = None
    if lead_in and fold(text[lead_in.end() :]) and take(lead_in):
        request = request._replace(lead_in=lead_in[0])
    if limits and fold(text) in ("BOOKS", "ONLY"):
        text = ""
    return request._replace(limits=tuple(limits)), text


def is_verb_sought(line: str) -> bool:
    """Return whether FIND or the like is a word of the search, as in `search and rescue`."""
    return bool(_BOUND_TO_A_VERB.match(line)) or begins_with_a_phrase(line)


def is_language(name: str) -> bool:
    """Return whether a word is the whole English name of a language, such as Spanish or Greek."""
    names = (fold(language_name(code)).split() for code in language_codes(name))
    return any(fold(name) == words[0] or words[:2] == ["MODERN", fold(name)] for words in names)


def limit_for(field: str, value: str) -> TypedLimit:
    """Return the limit for `field:value`. Raises `BadKey` if the value has no meaning there."""
    if not fold(value):
        raise BadKey("it names nothing")
    match field:
        case "language":
            if not (codes := language_codes(value)):
                raise BadKey("that is no language that is known here")
            name = language_name(codes[0]) if len(codes) == 1 else value.title()
            return TypedLimit(name, Leaf(Key("LA", value)))
        case "year":
            first, last = year_range(value)
            return TypedLimit(_years_label(first, last), Leaf(Key("PD", f"{first:04}-{last:04}")))
        case "kind":
            for kind in MATERIALS:
                if fold(kind).startswith(fold(value).removesuffix("S")):
                    return TypedLimit(kind, Leaf(InFacet("material", kind)))
            raise BadKey(f"the kinds are {', '.join(MATERIALS).lower()}")
        case "status":
            if value.lower() != AVAILABLE:
                raise BadKey(f"the one status to search by is {AVAILABLE}")
            return ON_THE_SHELF
        case "heading":
            whole, divided = Key("SU", value, is_whole_entry=True), Key("SU", f"{value}--")
            return TypedLimit(value, Or((Leaf(whole), Leaf(divided))))
        case "record":
            if not re.fullmatch("[0-9]{1,9}(,[0-9]{1,9})*", value):
                raise BadKey("it takes record numbers, with commas between them")
            numbers = tuple(map(int, value.split(",")))
            return TypedLimit("by record number", Leaf(Numbered(numbers)))
        case "isbn":
            return TypedLimit(f"number {value}", Leaf(Key("IS", f"{value} ")))
        case "call":
            return TypedLimit(
                f"call number {value}", Or((Leaf(Key("CN", value)), Leaf(Key("DD", value))))
            )
    return TypedLimit(value, Leaf(Key("LO", value)))


def _years_label(first: int, last: int) -> str:
    if first == last:
        return str(first)
    if first == FIRST_YEAR:
        return f"{last} or earlier"
    return f"{first} or later" if last == LAST_YEAR else f"{first}-{last}"


def with_one_word(
    request: PlainRequest, first: TypedTerm, second: TypedTerm
) -> PlainRequest | None:
    """Return a request with two terms run together, if only a blank is between them."""
    typed = request.line[first.start : second.start + len(second.text)]
    if typed.split() != [first.text, second.text]:
        return None
    both = first._replace(text=typed)
    terms = tuple(both if term is first else term for term in request.terms if term != second)
    return with_text(request._replace(terms=terms), both, (first.text + second.text).lower())


def with_text(request: PlainRequest, term: TypedTerm, text: str) -> PlainRequest:
    """Return the request with other text in the place of one term's."""
    end, growth = term.start + len(term.text), len(text) - len(term.text)

    def changed(other: TypedTerm) -> TypedTerm:
        if other is term:
            return other._replace(text=text)
        return other._replace(start=other.start + growth) if other.start >= end else other

    line = request.line[: term.start] + text + request.line[end:]
    return request._replace(line=line, terms=tuple(map(changed, request.terms)))
