"""The subjects that a request's best records share, which fill a page that it leaves short."""

from collections import Counter
from collections.abc import Mapping
from itertools import chain, zip_longest

import numpy as np
from pyroaring import AbstractBitMap, BitMap

from store.catalog import Catalog
from store.describing.description import trimmed
from store.finding.editions import other_editions
from store.finding.interpretation import Interpretation
from store.finding.matching import RequestMatcher
from store.finding.ordering import in_order
from store.finding.remarks import with_subjects
from store.finding.senses import Heading
from store.ranking.criteria import Word
from store.ranking.weights import Numbers
from store.record import Field
from store.stem_index.postings import Where

FULL_PAGE = 10
"""A request that finds fewer than this also gets near matches, as a rule just to fill its page."""
RELATED = "These are on a related subject:"

_MOST_READ, _MOST_SUBJECTS, _FEWEST_SHARING = 50, 3, 2
# A subject such as Women says little of a request that two of its thousands of records answer.
_MOST_FOR_EACH_SHARING = 60


def shared_subjects(catalog: Catalog, best_first: Numbers) -> dict[str, AbstractBitMap]:
    """Return the headings that most of the best records have, each with all its records."""
    if set(best_first[1:].tolist()) <= set(other_editions(catalog, int(best_first[0]))):
        return {}  # the editions of one work share everything
    fields = catalog.fields(best_first[:_MOST_READ].tolist(), "650", "651")
    having = {(number, heading) for number, field in fields for heading in _headings_of(field)}
    counts = Counter(heading for _, heading in sorted(having))
    subjects: dict[str, AbstractBitMap] = {}
    for heading, sharing in counts.most_common():
        if sharing < _FEWEST_SHARING or len(subjects) == _MOST_SUBJECTS:
            break
        records = Heading(heading).find(catalog)
        is_new = not records <= BitMap.union(BitMap(), *subjects.values())
        if is_new and len(records) <= _MOST_FOR_EACH_SHARING * sharing:
            subjects[heading] = records
    return subjects


def filled_from(
    catalog: Catalog,
    matcher: RequestMatcher,
    answer: Interpretation,
    subjects: Mapping[str, AbstractBitMap],
) -> Interpretation:
    """Fill a page with the best records of each subject in turn, and name those that gave any."""
    listed = BitMap(answer.ranking.numbers.tolist())
    further = {
        name: others
        for name, records in subjects.items()
        if (others := matcher.among_allowed(records - listed))
    }
    if not further:
        return answer
    rankings = [
        in_order(catalog, matcher, records, matcher.concepts).numbers[:FULL_PAGE].tolist()
        for records in further.values()
    ]
    in_turn = dict.fromkeys(filter(None, chain(*zip_longest(*rankings))))
    answer = answer.filled_with(np.array(list(in_turn), np.uint32), FULL_PAGE)
    shown = BitMap(answer.ranking.numbers.tolist())
    notes = with_subjects(answer.notes, [name for name in further if further[name] & shown])
    return answer._replace(notes=notes, near_heading=RELATED)


def names_a_person(catalog: Catalog, matcher: RequestMatcher) -> bool:
    authors = (Word(word, Where.PERSON).find(catalog) for word in matcher.words)
    return any(2 * len(by & matcher.members) > len(matcher.members) for by in authors)


def _headings_of(field: Field) -> list[str]:
    """Return a subject's main heading, and then that with its first subdivision."""
    parts = [trimmed(text) for code, text in field.subfields if code in "avxyz"]
    return [" -- ".join(parts[:size]) for size in (1, 2) if len(parts) >= size and parts[0]]
