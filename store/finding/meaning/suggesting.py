"""The subjects nearest in meaning to a line that leaves its page short.

No cosine tells a title that is not held from a topic. So a line that found nothing still lists
nothing, and is only offered the subjects.
"""

from math import log

from pyroaring import BitMap

from store.catalog import Catalog
from store.finding.concepts import Reach
from store.finding.interpretation import Interpretation, SuggestedSubject
from store.finding.matching import RequestMatcher
from store.finding.meaning.vectors import loaded_for
from store.finding.related import FULL_PAGE, RELATED, filled_from, names_a_person
from store.finding.senses import SenseKind
from store.indexes.descriptors import SUPPRESSED
from store.indexes.schemes import beginning_with
from store.search.facet_values import FacetValue
from store.search.facets import InFacet
from store.search.results import ResultList

MOST_SUGGESTED = 3
# A heading scores its cosine, and this much for each step in the logarithm of its records.
_LOWEST_COSINE, _WEIGHT_OF_SIZE = 0.6, 0.03
_MOST_COUNTED = 100
# Shorter runs of letters are also the parts of call numbers.
_SHORTEST_WORD = 3


def with_near_subjects(
    catalog: Catalog, matcher: RequestMatcher, answer: Interpretation
) -> Interpretation:
    """Fill a short list from the subjects nearest in meaning, or offer them for an empty one."""
    if not (_has_room(answer) and _is_for_the_model(matcher)):
        return answer
    if not (loaded := loaded_for(catalog.path)) or names_a_person(catalog, matcher):
        return answer
    text = " ".join(concept.text for concept in matcher.concepts if not concept.is_filler)
    (vector,) = loaded.encoder.encode([text])
    subjects = _best(catalog, loaded.vectors.nearest(vector, _LOWEST_COSINE, _MOST_COUNTED))
    if not answer.found:
        offered = (SuggestedSubject(name, len(records)) for name, records in subjects.items())
        return answer._replace(suggested=tuple(offered))
    if forms := [concept for concept in matcher.concepts if concept.senses_of(SenseKind.FORM)]:
        of_that_form = matcher.having(forms)
        subjects = {name: records & of_that_form for name, records in subjects.items()}
    return filled_from(catalog, matcher, answer, subjects)


def _has_room(answer: Interpretation) -> bool:
    """Return whether the page is short, and has no near matches of another kind."""
    listed = len(answer.ranking.numbers)
    return listed < FULL_PAGE and (listed == answer.found or answer.near_heading == RELATED)


def _is_for_the_model(matcher: RequestMatcher) -> bool:
    """Return whether it is mere words, with no limit, that a model of English can read."""
    if matcher.reach is not Reach.EVERYDAY or matcher.allowed or not matcher.is_plain:
        return False
    if matcher.members and matcher.is_one_subject and matcher.has_sense(SenseKind.SUBJECT):
        return False  # the vocabulary has said what it means, and the model would only stray
    has_a_word = any(word.isalpha() and len(word) >= _SHORTEST_WORD for word in matcher.words)
    return has_a_word and all(map(str.isascii, matcher.words))


def _best(catalog: Catalog, cosines: dict[str, float]) -> dict[str, BitMap]:
    """Return the best of the headings that public records have now, by name, with their records."""
    suppressed = catalog.records_filed(beginning_with(SUPPRESSED))
    having = {heading: InFacet("subject", heading).find(catalog) for heading in cosines}
    scores = {
        heading: cosines[heading] + _WEIGHT_OF_SIZE * log(len(public))
        for heading, records in having.items()
        if (public := records - suppressed)
    }
    best = sorted(scores, key=scores.__getitem__, reverse=True)[:MOST_SUGGESTED]
    values = [FacetValue("subject", heading, len(having[heading])) for heading in best]
    names = ResultList(catalog.everything() - suppressed).labels(catalog, values)
    return {name: having[heading] for name, heading in zip(names, best, strict=True)}
