"""The postings that a batch of records adds to the file of stems."""

import re

import numpy as np

from store.batches.arrays import EMPTY_ARRAY, IntArray
from store.batches.phrases import Phrases
from store.batches.strings import Strings
from store.batches.values import Values
from store.describing.description import TITLE_SUBFIELDS
from store.describing.tags import MARC21
from store.indexes.definitions import FieldSource
from store.indexes.headings import headings_in
from store.indexes.runs import DETAIL_BITS, Run, gathered, joined
from store.stem_index import keys, postings
from store.stem_index.postings import Likeness, Where
from store.stem_index.work_keys import work_run
from store.text.splitting import Words, between_blanks, folded_for_words, ranked_as, split_words

_SOURCES = (
    (Where.TITLE, FieldSource("245", TITLE_SUBFIELDS)),
    (Where.OTHER_TITLE, FieldSource("130 240 242 246 247 730 740", "abnp")),
    (Where.OTHER_TITLE, FieldSource("700 710 711", "t")),
    (Where.SERIES, FieldSource("440 490 830", "anp")),
    (Where.SERIES, FieldSource("800 810 811", "t")),
    (Where.PERSON, FieldSource("100 700", "abcdq", until="t")),
    (Where.BODY, FieldSource("110 111 710 711", "abcdq", until="t")),
    (Where.SUBJECT, FieldSource(" ".join(sorted(MARC21["subject"].tags)), "abcdfgklmnpqrstvxyz")),
    (Where.TEXT, FieldSource("505 520 567", "abrt")),
    (Where.TEXT, FieldSource("886", "b")),  # an ISIS field that has no place in MARC
)
_TITLE_PROPER = FieldSource("245", "a", nonfiling=2)
_SUBTITLE = re.compile(b": [^\x1e]+")
_HYPHEN = re.compile(rb"-(?<=[A-Za-z\x80-\xbf]-)(?=[A-Za-z0-9\xc3-\xd5])")


def searched_texts(phrases: Phrases, where: Where = Where.ANYWHERE) -> tuple[Values, IntArray]:
    """Return the texts whose words are filed, and the `Where` of each."""
    sources = [(part, source) for part, source in _SOURCES if part in where]
    texts = [headings_in(phrases, source).filed for _, source in sources]
    parts = np.repeat([int(part) for part, _ in sources], [len(some.owners) for some in texts])
    return Values.joined(texts), parts


def stem_run(phrases: Phrases) -> Run:
    words, lengths = word_postings(phrases)
    records = np.arange(len(lengths))
    every_length = Run(
        b"%b\n" % keys.LENGTHS.encode(), records[-1:] + 1, records << DETAIL_BITS | lengths
    )
    return joined(
        [every_length, _titles(phrases), work_run(phrases), words] if len(records) else []
    )


def word_postings(phrases: Phrases) -> tuple[Run, IntArray]:
    """Return the run of the records' stems, and how many filed words each record has."""
    texts, parts = searched_texts(phrases)
    words = split_words(folded_for_words(texts))
    further, further_lines = _other_spellings(texts)
    strings, lines = words.strings + further, np.append(words.lines, further_lines)
    stems, ranks = ranked_as(strings, keys.stems_of)

    endings = (
        strings.stops - strings.starts - (stems.stops - stems.starts)[ranks]
    ) % postings.ENDINGS
    details = parts[lines] << postings.WHERE_SHIFT | 1 << postings.ENDING_SHIFT + endings
    positions = _positions(words, texts.owners) % postings.POSITIONS
    details[: len(positions)] |= 1 << postings.POSITION_SHIFT + positions

    is_filed = (stems.stops > stems.starts)[ranks]
    owners = texts.owners[lines]
    lengths = np.bincount(
        owners[: len(positions)][is_filed[: len(positions)]], minlength=len(phrases.batch)
    )
    return _one_for_each_record(
        stems, ranks[is_filed], owners[is_filed], details[is_filed]
    ), lengths


def _positions(words: Words, owners: IntArray) -> IntArray:
    """Return each word's position in its record, whose texts follow one another with a gap."""
    order = np.argsort(owners, kind="stable")
    sizes = np.bincount(words.lines, minlength=len(owners))[order] + 1
    starts = np.cumsum(sizes) - sizes
    line_starts = np.empty(len(owners), np.int64)
    line_starts[order] = starts - starts[owners[order].searchsorted(owners[order])]
    return line_starts[words.lines] + words.places


def _other_spellings(texts: Values) -> tuple[Strings, IntArray]:
    """Return POSTWAR for each post-war and MUELLER for each Müller, with its text's number."""
    written = between_blanks(texts.data)

    def words_at(places: IntArray) -> Strings:
        return written.take(np.unique(written.starts.searchsorted(places, "right") - 1))

    hyphenated = words_at(
        np.array([hyphen.start() for hyphen in _HYPHEN.finditer(texts.data)], int)
    )
    accented = words_at(np.array(keys.places_to_spell_out(texts.data), int))
    if not (hyphenated or accented):
        return Strings.of([]), EMPTY_ARRAY
    respelled = _HYPHEN.sub(b"", hyphenated.as_lines()) + keys.spelled_out(accented.as_lines())
    numbers = texts.stops.searchsorted(np.append(hyphenated.starts, accented.starts))
    words = split_words(folded_for_words(Values(numbers, respelled.replace(b"\n", b"\x1e"))))
    return words.strings, numbers[words.lines]


def _one_for_each_record(
    stems: Strings, ranks: IntArray, owners: IntArray, details: IntArray
) -> Run:
    """Merge the occurrences of each stem in each record into one posting."""
    if not len(ranks):
        return joined([])
    records = int(owners.max()) + 1
    pairs = ranks * records + owners
    order = pairs.argsort()
    firsts = np.flatnonzero(np.diff(pairs[order], prepend=-1))
    counts = np.minimum(np.diff(firsts, append=len(order)), postings.MOST_COUNTED)
    merged = np.bitwise_or.reduceat(details[order], firsts) | counts
    sizes = np.bincount(ranks[order[firsts]], minlength=len(stems))
    used = stems.take(sizes > 0).as_lines()
    return Run(used, sizes[sizes > 0], owners[order[firsts]] << DETAIL_BITS | merged)


def _titles(phrases: Phrases) -> Run:
    filed, uncut = headings_in(phrases, _TITLE_PROPER)
    titles = Values.joined([filed, uncut])
    is_whole = np.append(~np.isin(filed.owners, uncut.owners), np.ones(len(uncut.owners), bool))
    # A title that did not come as MARC may have its subtitle in the same subfield.
    subtitles = [found.start() for found in _SUBTITLE.finditer(titles.data)]
    is_whole[titles.stops.searchsorted(subtitles)] = False
    likeness = np.where(is_whole, Likeness.SAME, Likeness.NEARLY)
    lines = keys.title_keys(Values(titles.owners, _SUBTITLE.sub(b"", titles.data)).folded())
    run = gathered(Strings.from_lines(lines), titles.owners << DETAIL_BITS | likeness)
    return run.under(keys.TITLE.encode())
