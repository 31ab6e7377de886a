"""The three degrees of sameness.

work      the same title by the same author, in whatever edition: `is_same_work` and
          `by_work` where a list shows them as one, and `may_be_same_work` where a person is asked
edition   the same publication, as two catalogers might describe it: `same_edition`
record    a later version of one library's record, which may take its place: `kinship` for two
          that have one control number, and `corrections` for two that have none

What one record lacks says nothing. What both state must agree, allowing for the ways in which two
catalogers differ: punctuation, a slip, a subtitle left out, an abbreviation.
"""

from collections.abc import Callable, Iterable, Set
from enum import IntEnum
from typing import TypeVar

from rapidfuzz import fuzz

from store.sameness.facts import Facts, Version
from store.sameness.spelling import (
    are_same_names,
    is_plain_slip,
    is_same_person,
    is_same_surname,
    may_be_slip,
    numbers_in,
)
from store.sameness.works import StatedTitle, Work

_T = TypeVar("_T")

_PAGES_APART = 2
_MOST_CORRECTIONS = 2
# Catalogers cut a long subtitle short. A brief one that begins another may be of a sequel.
_FEWEST_WORDS_CUT_SHORT = 6


# The same work


def is_same_work(first: Work, second: Work) -> bool:
    """Return whether two records are surely of one work. In doubt, they are not."""
    if not (
        first.kind == second.kind and _titles_agree(first, second) and _makers_agree(first, second)
    ):
        return False
    if not (
        first.title and (first.maker or (first.has_uniform_title and second.has_uniform_title))
    ):
        return False
    if first.parts != second.parts or _differing(born=(first.born, second.born)):
        return False
    if first.version != second.version:
        return False
    (series, number), (other_series, other_number) = first.series, second.series
    if series == other_series and _differing(number=(number, other_number)):
        return False
    if first.is_of_a_kind or second.is_of_a_kind:
        return _are_one_publication(first.facts, second.facts)
    is_uniform = first.has_uniform_title or second.has_uniform_title
    if is_uniform or (first.is_by_a_person and second.is_by_a_person):
        return True
    # A body or an editor may use one title year after year, so it takes a stated edition.
    own, theirs = first.facts, second.facts
    return own.edition != theirs.edition or _are_one_publication(own, theirs)


def _makers_agree(first: Work, second: Work) -> bool:
    if first.maker == second.maker:
        return True
    are_persons = all(work.is_by_a_person and work.maker for work in (first, second))
    return are_persons and is_same_person(first.maker, second.maker)


def _titles_agree(first: Work, second: Work) -> bool:
    if first.stated.has_other_works or second.stated.has_other_works:
        return _stated_titles_agree(first.stated, second.stated)
    if first.has_uniform_title and second.has_uniform_title:
        return first.title == second.title
    if (first.has_uniform_title or second.has_uniform_title) and first.title == second.title:
        return True
    return _stated_titles_agree(first.stated, second.stated)


def _stated_titles_agree(first: StatedTitle, second: StatedTitle) -> bool:
    if first.proper != second.proper:
        return first.wording == second.wording
    shorter, longer = sorted((first, second), key=lambda own: len(own.subtitle))
    if shorter.subtitle == longer.subtitle:
        return True
    if not shorter.subtitle:
        return longer.may_lack_its_subtitle
    is_long = len(shorter.subtitle.split()) >= _FEWEST_WORDS_CUT_SHORT
    return is_long and longer.subtitle.startswith(f"{shorter.subtitle} ")


def _are_one_publication(first: Facts, second: Facts) -> bool:
    return not {"DOI", "ISBN", "year"}.isdisjoint(same_edition(first, second))


def by_work(records: Iterable[tuple[_T, Work]]) -> list[list[_T]]:
    """Part some records into works. Within each, every two are the same work.

    An edition that lacks its uniform title is judged in the place of one that has it.
    """
    works = dict(records)
    named = [work for work in works.values() if work.has_uniform_title]
    serial_titles = _serial_titles(works.values())

    def belong_together(first: Work, second: Work) -> bool:
        is_in_a_series = not first.has_uniform_title and first.title in serial_titles
        if is_in_a_series and not second.has_uniform_title and _one_lacks_a_subtitle(first, second):
            return False
        return is_same_work(first, second)

    groups: list[dict[_T, Work]] = []
    for name, own in works.items():
        work = _with_uniform_title(own, named)
        for group in groups:
            if all(belong_together(work, other) for other in group.values()):
                group[name] = work
                break
        else:
            groups.append({name: work})
    return [list(group) for group in groups]


def _serial_titles(works: Iterable[Work]) -> set[str]:
    """Return the titles that are a series' too, so that any subtitle may name a sequel."""
    titles = (work.stated for work in works if not work.has_uniform_title and not work.version)
    telling = (own for own in titles if own.subtitle and not own.has_other_works)
    return {own.proper for own in telling if not own.may_lack_its_subtitle}


def _one_lacks_a_subtitle(first: Work, second: Work) -> bool:
    is_one_title = first.stated.proper == second.stated.proper
    return is_one_title and bool(first.stated.subtitle) != bool(second.stated.subtitle)


def _with_uniform_title(work: Work, named: list[Work]) -> Work:
    """Return one of the `named` to stand for a work, if they leave no doubt of its title."""
    if work.has_uniform_title:
        return work
    same = {other.title: other for other in named if is_same_work(work, other)}
    if work.title in same:
        return same[work.title]
    return next(iter(same.values())) if len(same) == 1 else work


def may_be_same_work(first: Facts, second: Facts) -> bool:
    return bool(_title_likeness(first, second)) and _share_a_name(first, second)


# The same edition


def same_edition(first: Facts, second: Facts) -> list[str]:
    """Return what shows that two records are duplicates, or nothing if they are not."""
    if first.doi and second.doi:
        return ["DOI"] if first.doi == second.doi else []
    shares_isbn = bool(first.isbns & second.isbns)
    if first.isbns and second.isbns and not shares_isbn:  # most pairs end at this quickest test
        return []
    title = _title_likeness(first, second)
    if not title or _are_other_editions(first, second):
        return []
    agreements = {
        "author": _share_a_name(first, second) if first.surnames and second.surnames else None,
        "year": first.year == second.year if first.year and second.year else None,
        "publisher": _are_alike(first.publisher, second.publisher)
        if first.publisher and second.publisher
        else None,
        "pages": abs(first.pages - second.pages) <= _PAGES_APART
        if first.pages and second.pages
        else None,
    }
    agreed = [name for name, agrees in agreements.items() if agrees]
    differing = [name for name, agrees in agreements.items() if agrees is False]
    if shares_isbn:
        # A date of printing may stand for that of publication, or an imprint for its owner.
        return ["ISBN", title, *agreed] if len(differing) <= 1 and "pages" not in differing else []
    # Two rows of a plain list may say nothing but a title and an author.
    is_enough = len(agreed) >= 2 or (agreed == ["author"] and not (first.year or second.year))
    return [title, *agreed] if is_enough and not differing else []


def _are_other_editions(first: Facts, second: Facts) -> bool:
    stated = zip(
        (first.language, *first.place_in_whole),
        (second.language, *second.place_in_whole),
        strict=True,
    )
    if any(own and theirs and own != theirs for own, theirs in stated):
        return True
    return (first.form, first.part, first.edition) != (second.form, second.part, second.edition)


def _are_alike(publisher: str, other: str) -> bool:
    return max(fuzz.token_set_ratio(publisher, other), fuzz.partial_ratio(publisher, other)) >= 75


# The same record


class Kinship(IntEnum):
    """How far what two records say bears out the control number that they share."""

    NONE = 0
    """They are of different books, or different libraries' records of one."""
    POSSIBLE = 1
    """Nothing forbids that one is the other rewritten. It takes the word of their files."""
    LIKELY = 2
    """Something that names the book has changed, and enough else has not."""
    SAME = 3


def kinship(new: Version, old: Version) -> Kinship:
    """Compare two records that have one control number."""
    is_listed = new.is_listed or old.is_listed
    other_copies = new.has_other_copies(old)
    other_libraries = _are_apart(new.libraries, old.libraries) and not new.barcodes & old.barcodes
    if other_libraries and (other_copies or is_listed):
        return Kinship.NONE
    if new.heading and new.heading == old.heading and not is_listed:  # as most are
        found = Kinship.SAME
    elif new.holdings_of and new.holdings_of == old.holdings_of:
        found = Kinship.SAME if new.shelf[1] == old.shelf[1] else Kinship.LIKELY
    elif new.facts.doi and old.facts.doi:
        found = Kinship.SAME if new.facts.doi == old.facts.doi else Kinship.NONE
    elif _have_one_title(new.facts, old.facts):
        found = _kinship_under_one_title(new, old)
    else:
        found = _kinship_under_two_titles(new, old)
    if other_copies or other_libraries:  # so it is with two branches that number their lists alike
        return min(found, Kinship.POSSIBLE if is_listed else Kinship.LIKELY)
    return found


def _kinship_under_one_title(new: Version, old: Version) -> Kinship:
    if new.numbers & old.numbers:
        return Kinship.SAME
    details = _differing_details(new, old)
    is_refiled = new.is_listed and are_same_names(new.names, old.names)  # as Bank, World may be
    if _have_other_names(new.facts, old.facts) and not is_refiled:
        if details:
            return Kinship.NONE
        return Kinship.LIKELY if _are_mostly_equal(new, old) else Kinship.POSSIBLE
    # One detail may have been corrected. But a body's report of another year is another work.
    if len(details) <= (1 if new.persons & old.persons else 0):
        return Kinship.SAME
    return Kinship.LIKELY if _are_mostly_equal(new, old) else Kinship.POSSIBLE


def _kinship_under_two_titles(new: Version, old: Version) -> Kinship:
    first, second = new.facts, old.facts
    shares_a_name, details = _share_a_name(first, second), _differing_details(new, old)
    has_other_names = _have_other_names(first, second)
    if new.numbers & old.numbers:
        return Kinship.LIKELY if has_other_names else Kinship.SAME
    if has_other_names or (details and not shares_a_name):
        return Kinship.POSSIBLE if _are_mostly_equal(new, old) else Kinship.NONE
    if new.barcodes & old.barcodes and new.shelf[1] and new.shelf == old.shelf:
        return Kinship.SAME
    if _is_authors_other_book(new, old, details):
        return Kinship.NONE
    if details or _numerals(first) != _numerals(second):
        return Kinship.POSSIBLE
    is_same_copy = shares_a_name and new.barcodes & old.barcodes
    is_reworded = shares_a_name and _share_words(first, second) and not new.is_listed
    if is_same_copy or is_reworded or _are_mostly_equal(new, old):
        return Kinship.LIKELY
    return Kinship.POSSIBLE


def _is_authors_other_book(new: Version, old: Version, details: set[str]) -> bool:
    """Return whether more than the title is different, and nothing but the author the same."""
    if new.barcodes & old.barcodes or _are_mostly_equal(new, old):
        return False
    if new.is_listed or old.is_listed:  # a spreadsheet's numbers are often used again
        return bool(details or new.has_other_copies(old))
    return {"year", "isbn"} <= details


def _are_mostly_equal(new: Version, old: Version) -> bool:
    """Return whether two fields or more, and half of all, are the same to the letter.

    That says nothing of two rows of a list, whose few fields TMS made alike.
    """
    if new.is_listed or old.is_listed:
        return False
    equal = len(new.data_fields & old.data_fields)
    return equal >= 2 and 2 * equal >= max(len(new.data_fields), len(old.data_fields))


def corrections(new: Version, old: Version, *, may_change_barcode: bool = False) -> int | None:
    """Return how many facts of an earlier row a later one corrects. None means another row."""
    is_other_copy = new.has_other_copies(old) and not may_change_barcode
    if is_other_copy or _are_apart(new.libraries, old.libraries):
        return None
    first, second = new.facts, old.facts
    changed = _differing_details(new, old) | _differing(
        publisher=(first.publisher, second.publisher),
        names=(new.names, old.names),
        location=(new.shelf[0], old.shelf[0]),
        call_number=(new.shelf[1], old.shelf[1]),
        title=(_whole_title(first), _whole_title(second)),
    )
    count = len(changed)
    if new.shelf[1] and new.shelf == old.shelf and new.persons & old.persons:
        changed -= _only_completed(new, old)
    is_same_item = bool(new.barcodes & old.barcodes or first.isbns & second.isbns)
    names_agree = "names" not in changed or are_same_names(new.names, old.names)
    if _have_one_title(first, second):
        # A title that is nearly the same, of another year, is of another book.
        is_other = "title" in changed and changed & {"year", "isbn"} and not is_same_item
        is_other = is_other or not (names_agree or is_same_item)
    else:
        is_reworded = _numerals(first) == _numerals(second) and _share_words(first, second)
        is_other = not (is_same_item and new.names and names_agree and is_reworded)
    is_other_edition = {"year", "edition"} <= changed or (
        "isbn" in changed and changed & {"year", "edition", "publisher"}
    )
    is_other_issue = "year" in changed and not (is_same_item or new.persons & old.persons)
    if is_other or is_other_edition or is_other_issue or changed & {"part", "doi"}:
        return None
    return count if len(changed) <= _MOST_CORRECTIONS else None


def _only_completed(new: Version, old: Version) -> set[str]:
    """Return the facts that are only given more or less fully: a subtitle, a forename."""
    first, second = new.facts, old.facts
    completed = {
        "title": first.title == second.title and not (first.subtitle and second.subtitle),
        "names": are_same_names(new.names, old.names),
    }
    return {name for name, is_completed in completed.items() if is_completed}


def may_be_renamed(new: Version, old: Version) -> bool:
    """Return whether neither an ISBN nor a number in the title shows that they are two books."""
    first, second = new.facts, old.facts
    return not _are_apart(first.isbns, second.isbns) and _numerals(first) == _numerals(second)


def may_be_same_copy(new: Version, old: Version) -> bool:
    """Return whether a row that has the barcode of one that has gone corrects it. It is a guess."""
    first, second = new.facts, old.facts
    if _are_apart(new.libraries, old.libraries) or _are_apart(first.isbns, second.isbns):
        return False
    has_same_author = bool(new.names and old.names) and are_same_names(new.names, old.names)
    return has_same_author or bool(first.isbns & second.isbns) or _have_one_title(first, second)


def may_be_rewritten(new: Version, old: Version) -> bool:
    """Return whether a row with too many `corrections` may be an earlier one. It is a guess."""
    first, second = new.facts, old.facts
    if not may_be_renamed(new, old):
        return False
    is_in_its_place = bool(new.names and first.year and new.shelf[1]) and new.shelf == old.shelf
    is_retitled = is_in_its_place and (new.names, first.year) == (old.names, second.year)
    return is_retitled or may_be_same_work(first, second)


def differences_in_one_book(new: Version, old: Version) -> int | None:
    """Do as `corrections` does for a patron's link, which must never lead to another edition."""
    first, second = new.facts, old.facts
    details = _differing_details(new, old)
    if first.form != second.form or _differing(language=(first.language, second.language)):
        return None
    has_same_copy = bool(new.barcodes & old.barcodes)
    identifier = new.record.identifier
    has_same_number = identifier and identifier == old.record.identifier
    if not details and (has_same_copy or (has_same_number and first.pages == second.pages > 0)):
        is_other_part = _differing(part=("".join(_numerals(first)), "".join(_numerals(second))))
        is_reworded = are_same_names(new.names, old.names) and _share_words(first, second)
        if _have_one_title(first, second) or (is_reworded and not is_other_part):
            return 0
    if details and not (has_same_copy or first.isbns & second.isbns):
        return None
    return corrections(new, old)


def may_hold_row(record: Version, row: Version) -> bool:
    """Return whether a row that has a record's barcode or 001 is one of that record's copies."""
    if row.has_other_copies(record) or _are_apart(row.libraries, record.libraries):
        return False
    if corrections(row, record) is not None:
        return True
    has_same_title = _have_one_title(row.facts, record.facts)
    is_one_work = has_same_title and not _have_other_names(row.facts, record.facts)
    return is_one_work and bool(
        row.barcodes & record.barcodes or not _differing_details(row, record)
    )


def _differing_details(new: Version, old: Version) -> set[str]:
    first, second = new.facts, old.facts
    series, volume, issue, _ = zip(first.place_in_whole, second.place_in_whole, strict=True)
    details = _differing(
        year=(first.year, second.year),
        edition=(first.edition, second.edition),
        doi=(first.doi, second.doi),
        host=(new.host, old.host),
        part=series,
        volume=volume,
        issue=issue,
    )
    return details | {"isbn"} if _are_apart(first.isbns, second.isbns) else details


def _differing(**pairs: tuple[object, ...]) -> set[str]:
    return {name for name, (own, theirs) in pairs.items() if own and theirs and own != theirs}


def _are_apart(own: Set[str], theirs: Set[str]) -> bool:
    return bool(own and theirs and own.isdisjoint(theirs))


def _have_one_title(first: Facts, second: Facts) -> bool:
    return first.part == second.part and bool(_title_likeness(first, second, is_plain_slip))


def _have_other_names(first: Facts, second: Facts) -> bool:
    return bool(first.surnames and second.surnames) and not _share_a_name(first, second)


def _numerals(facts: Facts) -> tuple[str, str]:
    return numbers_in(_whole_title(facts)), facts.part


def _share_words(first: Facts, second: Facts) -> bool:
    """Return whether half the words of the shorter title are in the longer."""
    words, others = (set(_whole_title(facts).split()) for facts in (first, second))
    return 2 * len(words & others) >= min(len(words), len(others)) > 0


# All three degrees


def _title_likeness(
    first: Facts, second: Facts, is_slip: Callable[[str, str], bool] = may_be_slip
) -> str:
    pairs = [(_whole_title(first), _whole_title(second))]
    if not (first.subtitle and second.subtitle):
        pairs.insert(0, (first.title, second.title))
    pairs = [(title, twin) for title, twin in pairs if title]
    if any(title.replace(" ", "") == twin.replace(" ", "") for title, twin in pairs):
        return "title"
    return "title but for a slip" if any(is_slip(*pair) for pair in pairs) else ""


def _whole_title(facts: Facts) -> str:
    return f"{facts.title} {facts.subtitle}".strip()


def _share_a_name(first: Facts, second: Facts) -> bool:
    return any(is_same_surname(name, twin) for name in first.surnames for twin in second.surnames)
