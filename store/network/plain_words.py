"""A line of plain words as a search that other libraries understand."""

import re

from store.describing.identifiers import has_sound_check_digit
from store.finding.grammar import parse_request
from store.finding.numbers import certain_number
from store.folding import fold
from store.network.searches import Search
from store.ranking.requests import EMPTY_WORDS
from store.stem_index.postings import Where

_MOST_WORDS = 12
_PARTS = {
    Where.AUTHOR: "author",
    Where.TITLE | Where.OTHER_TITLE: "title",
    Where.SUBJECT: "subject",
}


def search_for_line(line: str) -> tuple[Search, list[str]]:
    """Return what every server can be asked of a line, and the rest of it."""
    number = certain_number(line)
    if has_sound_check_digit(number) is not None:
        return Search.for_isbn(number), []
    request = parse_request(line, reads_phrases=True)
    terms, left_out = [], [limit.label for limit in request.limits]
    for term in request.terms:
        if term.is_excluded or term.is_alternative:
            left_out.append(f"-{term.text}" if term.is_excluded else f"OR {term.text}")
        else:
            words = re.findall(r"[^\s,.:;!?()]*\w[^\s,.:;!?()]*", term.text)
            terms += [(_PARTS.get(term.where, "any"), word) for word in words]
    significant = [term for term in terms if fold(term[1]) not in EMPTY_WORDS]
    return Search(tuple((significant or terms)[:_MOST_WORDS])), left_out
