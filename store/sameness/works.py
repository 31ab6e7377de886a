"""What is compared of a record to tell its work. All of it is folded."""

import re
from typing import NamedTuple

from propcache import cached_property

from store.describing.description import Description, without_article
from store.describing.series_numbers import title_and_number
from store.describing.tags import MARC21
from store.folding import fold
from store.record import Field, Record
from store.sameness.facts import Facts
from store.sameness.spelling import with_digits
from store.sameness.work_titles import (
    AFTER_THE_TITLE,
    DESCRIBES,
    IN_A_SERIES,
    OF_A_KIND,
    OTHER_VERSION,
    SAYS_NOTHING,
    bare_title,
    work_named_by,
)

_VOLUME = re.compile(
    r"\b(?:V|VOL|VOLUME|PT|PART|BOOK|BD|BAND|TEIL|TOME|TOMO|NO|LEVEL|GRADE)"
    r" ([0-9]+|[IVXL]+|ONE|TWO|THREE|FOUR|FIVE|SIX|SEVEN|EIGHT|NINE|TEN)\b"
)
_FURTHER_SERIES = re.compile(
    r"\b([0-9]+(?=ST|N?D|RD|TH)|SECOND|THIRD|FOURTH|FIFTH|NEW)\w* SER(?:IES)?\b"
)
_PARTS = "mnpr"  # with the medium and the key of a piece of music


class StatedTitle(NamedTuple):
    """What a title page calls a work."""

    proper: str
    subtitle: str
    """It is empty if it says nothing of the work."""
    wording: str
    """Both together, which is the same wherever a cataloger has parted them."""

    @property
    def may_lack_its_subtitle(self) -> bool:
        return bool(DESCRIBES.fullmatch(self.subtitle))

    @property
    def has_other_works(self) -> bool:
        """Whether it is as Northanger Abbey; and Persuasion."""
        return self.subtitle.startswith("AND ")


class Work:
    """What tells one work from another."""

    def __init__(self, record: Record) -> None:
        self._description = description = Description(record)
        book = description.record
        title = next(book.tagged(*MARC21["title"].tags), Field("", ""))
        uniform = next(book.tagged(*MARC21["uniform title"].tags), Field("", ""))
        maker = next(book.tagged(*MARC21["author"].tags), Field("", ""))
        stated = without_article(title.first("a"), title.indicators[1:])
        proper, *rest = re.split(f"(?={AFTER_THE_TITLE})", stated, maxsplit=1)
        if not stated.endswith("/"):  # after that come the makers, whatever their subfield
            rest.append(title.text("bfgks"))
        subtitle, named = fold(IN_A_SERIES.sub("", " ".join(rest))), work_named_by(uniform)

        self.has_uniform_title = bool(named)
        is_anonymous = named and uniform.tag in MARC21["main entry"].tags
        self.maker = "" if is_anonymous else fold(maker.text(MARC21["author"].codes))
        """The first person or body that it names."""
        proper = bare_title(fold(proper), self.maker)
        telling = "" if SAYS_NOTHING.fullmatch(subtitle) else subtitle
        self.stated = StatedTitle(proper, telling, f"{proper} {subtitle}".rstrip())
        self.title = bare_title(fold(named), self.maker) if named else proper
        """Its uniform title, or else its title proper."""
        self.born = "".join(re.findall("[0-9]{3,4}", maker.first("d"))[:1]) if self.maker else ""
        self.is_by_a_person = maker.tag == MARC21["author"].tag
        parts = [uniform.text(_PARTS), title.text("np")]
        beside_the_title = f"{subtitle} {fold(description.edition)}"
        parts += _VOLUME.findall(beside_the_title) + _FURTHER_SERIES.findall(beside_the_title)
        self.parts = frozenset(with_digits(part) for part in parts if part)
        """The numbers and names of the volume or the part that it is."""
        self.kind = book.leader[6:7].replace("t", "a").replace("i", "a")
        """The type of record. A manuscript and a reading aloud are of the text."""
        is_article_or_serial = book.leader[7:8] in ("a", "b", "s")
        self.is_of_a_kind = is_article_or_serial or bool(OF_A_KIND.fullmatch(self.title))
        """Whether its maker may well give the same title to other contents."""

    @cached_property
    def series(self) -> tuple[str, str]:
        in_title = IN_A_SERIES.search(self._description.title)
        title, number = in_title.groups() if in_title else self._description.series
        if not number:
            title, number = title_and_number(title)
        return fold(title), with_digits(number)

    @cached_property
    def version(self) -> frozenset[str]:
        """The words that show it to be such as a graphic novel or a teacher's book, if it is."""
        texts = self.series[0], fold(self._description.edition), self.stated.subtitle
        return frozenset(word for text in texts for word in OTHER_VERSION.findall(text))

    @cached_property
    def facts(self) -> Facts:
        return Facts.of(self._description.record)
