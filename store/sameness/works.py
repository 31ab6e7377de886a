"""What is compared of a record to tell its work. All of it is folded."""

import re

from propcache import cached_property

from store.describing.description import Description, without_article
from store.describing.tags import MARC21
from store.folding import fold
from store.record import Field, Record
from store.sameness.facts import Facts
from store.sameness.spelling import with_digits

AFTER_THE_TITLE = r"[:;=]|, or[, ]"
"""A pattern for what begins a subtitle, where no subfield sets it apart."""

# Titles that tell the kind of a book. One author may have several, each with other contents.
_OF_A_KIND = re.compile(
    r"(?:(?:COMPLETE|COLLECTED|SELECTED|NEW|AND|POETICAL|PROSE|DRAMATIC|LITERARY|SHORT|ANNUAL) )*"
    r"(?:WORKS|WRITINGS|SELECTIONS|POEMS|POETRY|VERSES?|PLAYS|ESSAYS|NOVELS|FICTION|STORIES|TALES"
    r"|LETTERS|CORRESPONDENCE|PAPERS|DIARIES|JOURNALS?|SPEECHES|SERMONS|LECTURES|INTERVIEWS|SONGS"
    r"|REPORTS?|CATALOG(?:UE)?|PROCEEDINGS|LAWS(?: ETC.*)?|TREATIES ETC|\w+ MUSIC"
    r"|OEUVRES|POEMES|POESIES?|WERKE|GEDICHTE|BRIEFE|OBRAS|POEMAS|POESIAS?|CUENTOS|OPERE)"
    r"(?: COMPLETES| COMPLETAS)?"
)
# A subtitle that one edition may have and the next lack: a genre, a second title, or a preface.
_SAYS_NOTHING = re.compile(
    r"(?:OR|WITH) .*|(?:AN )?AUTHORITATIVE TEXTS?(?: .*)?"
    r"|(?:THE |AN? )?(?:NEW )?(?:ANNOTATED|BILINGUAL|CRITICAL|ILLUSTRATED|VARIORUM) EDITION"
    r"|(?:AN? )?(?:NOVEL|ROMANCE|TALE|STORY|POEMS?|PLAY|TRAGEDY|COMEDY|DRAMA|MEMOIR|MYSTERY"
    r"|THRILLER|ROMAN|NOVELA|ROMANZO)(?: IN \w+ ACTS?)?"
)
# One that tells more of the genre. An edition may lack it, but two such may be of two works.
_DESCRIBES = re.compile(
    r"BEING .*|AN? (?:\w+ )?(?:NOVEL|ROMANCE|TALE|STORY|POEM|PLAY|TRAGEDY|COMEDY|TRANSLATION)\b.*"
)
_VOLUME = re.compile(
    r"\b(?:V|VOL|VOLUME|PT|PART|BOOK|BD|BAND|TEIL|TOME|TOMO|NO|LEVEL|GRADE)"
    r" ([0-9]+|[IVXL]+|ONE|TWO|THREE|FOUR|FIVE|SIX|SEVEN|EIGHT|NINE|TEN)\b"
)
_FURTHER_SERIES = re.compile(
    r"\b([0-9]+(?=ST|N?D|RD|TH)|SECOND|THIRD|FOURTH|FIFTH|NEW)\w* SER(?:IES)?\b"
)
_ARTICLE = re.compile("^(?:THE|AN?) ")
_PARTS = "mnpr"  # with the medium and the key of a piece of music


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
        subtitle, named = fold(" ".join([*rest, title.text("bfgks")])), work_named_by(uniform)

        self.has_uniform_title = bool(named)
        self.title = _ARTICLE.sub("", fold(named or proper))
        """Its uniform title, or else its title proper."""
        self.subtitle = "" if named or _SAYS_NOTHING.fullmatch(subtitle) else subtitle
        is_anonymous = named and uniform.tag in MARC21["main entry"].tags
        self.maker = "" if is_anonymous else fold(maker.text(MARC21["author"].codes))
        """The first person or body that it names."""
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
        self.is_of_a_kind = is_article_or_serial or bool(_OF_A_KIND.fullmatch(self.title))
        """Whether its maker may well give the same title to other contents."""

    @property
    def may_lack_its_subtitle(self) -> bool:
        return bool(_DESCRIBES.fullmatch(self.subtitle))

    @cached_property
    def series(self) -> tuple[str, str]:
        title, number = self._description.series
        return fold(title), with_digits(number)

    @cached_property
    def facts(self) -> Facts:
        return Facts.of(self._description.record)


def work_named_by(uniform_title: Field) -> str:
    """Return a uniform title without its article, unless it is such as Poems or Selections."""
    count = uniform_title.indicators[0 if uniform_title.tag in MARC21["main entry"].tags else 1 :]
    title = without_article(uniform_title.first("a"), count[:1])
    is_collective = uniform_title.first("k") or _OF_A_KIND.fullmatch(fold(title))
    return "" if is_collective else title
