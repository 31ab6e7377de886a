"""What each person or body that a record names has done for the work."""

import re
from functools import cache, lru_cache

from store.describing.tags import MARC21
from store.folding import fold
from store.record import Field, Record

AUTHOR, EDITOR, TRANSLATOR, ILLUSTRATOR = "author", "editor", "translator", "illustrator"
ISSUER, CONTRIBUTOR = "issuing body", "contributor"
UNRELATED = ""
"""The role of one who only made, sold or owned a copy, such as a printer or a former owner."""

NAME_TAGS = tuple(sorted(MARC21["author"].tags))
_TITLE = MARC21["title"].tag

# For each role: the codes of MARC 21 and UNIMARC for $4, and the words of a relator term.
_RELATORS = {
    AUTHOR: (
        "aut cre dis cmp ctg enj inv lbt rpt dub att ive 070 230 180 330 295",
        r"(CO)?(AUTH?|AUTHORS?|AUTEURE?|AUTOR[AE]?|VERF|VERFASSER(IN)?)|CREATOR|WRITER$|COMPOSER"
        r"|CARTOGRAPHER|DISSERTANT|ENACTING|TREATY|INVENTOR|LIBRETTIST|ATTRIBUTED|INTERVIEWEE",
    ),
    EDITOR: (
        "edt edc com 340 220 651",
        r"(CO)?(EDS?|EDITOR[A-Z]*)|EDITEUR SCIENTIFIQUE|COMP|COMPILER|HRSG|HG|HERAUSGEBER(IN)?"
        r"|RED|CURATORE|COORD",
    ),
    TRANSLATOR: ("trl 730", r"TR|TRANS|TRANSL|TRANSLATOR|TRAD[A-Z]*|UBERS[A-Z]*|VERTALER"),
    ILLUSTRATOR: (
        "ill art pht egr 440 040 600 350",
        r"ILL|IL|ILL?US[A-Z]*|ARTIST|PHOTOG[A-Z]*|ENGR[A-Z]*",
    ),
    ISSUER: ("isb 475", "ISSUING"),
    UNRELATED: (
        "fmo own dnr prt pbl dst bsl bnd bdd ins asn col dte dgg dgs ths spn fnd sgn"
        " 390 320 610 650 310 160 110 060 280 727 723",
        r"OWNER|DONOR|PRINTER|PUB|PUBLISHER|DISTRIBUTOR|BOOKSELLER|BINDER|BINDING|INSCRIBER|SIGNER"
        r"|ASSOCIATED|COLLECTOR|DEDICATEE|DEGREE|ADVISOR|SPONSOR[A-Z]*|FUNDER|ADDRESSEE",
    ),
}
_BY_CODE = {code: role for role, (codes, _) in _RELATORS.items() for code in codes.split()}
_BY_WORD = {role: words for role, (_, words) in _RELATORS.items()}
# What a title page says, in the languages that catalogues have most of.
_ON_TITLE_PAGE = {
    EDITOR: r"EDITED|EDITORS?|EDS|ED BY|COMPILED|COMPILERS?|HERAUSGEGEBEN|HERAUSGEBER|HRSG|A CURA"
    r"|SOUS LA DIRECTION|EDITORES|COMPILADOR(ES|A)?|COORDINADOR(ES|A)?",
    TRANSLATOR: r"TRANSLATED|TRANSLATORS?|TRANSLATION|TR|TRADUIT|TRADUCTION|TRADUCCION|TRADUZIONE"
    r"|TRADUCAO|UBERSETZT|UBERSETZUNG|VERTAALD",
    ILLUSTRATOR: r"ILLUSTRATED|ILLUSTRATORS?|ILLUSTRATIONS|PICTURES|PHOTOGRAPHS|DRAWINGS",
}
_WRITING = "WRITTEN|AUTHORS?|TEXT|STORY|WORDS|RETOLD"
_EDITORS_AT_THE_END = "(?:EDITORS?|EDS?|COMPILERS?|HRSG|EDITORES)(?= $)"


def roles_of(field: Field, record: Record) -> list[str]:
    """Return the roles of the name in a main or added entry. It has none if it is unrelated.

    Relator terms and codes decide. Without any, the statement of responsibility is read, and a
    name of which that says nothing special is an author's.
    """
    is_added = field.linked_tag not in MARC21["main author"].tags
    if is_added and field.first("t"):  # it names another work
        return []
    term_code = "j" if field.linked_tag.endswith("11") else "e"
    stated = []
    for code, text in field.subfields:
        if code == "4":
            stated.append(_BY_CODE.get(text.strip(" .").rpartition("/")[2].lower(), CONTRIBUTOR))
        elif code == term_code:
            stated += _roles_in(fold(text), _BY_WORD) or [CONTRIBUTOR]
    if is_added and field.first("5"):  # it concerns only one library's copy
        return []
    roles = [role for role in dict.fromkeys(stated) if role != CONTRIBUTOR]
    if not is_added and roles in ([], [ILLUSTRATOR], [ISSUER], [UNRELATED]):
        return [AUTHOR]  # a main entry is whoever is chiefly responsible
    if stated:
        return [role for role in roles or [CONTRIBUTOR] if role != UNRELATED]
    return _roles_on_title_page(field, record) or [AUTHOR]


def _roles_in(folded: str, patterns: dict[str, str]) -> list[str]:
    return [role for role, words in patterns.items() if _any_of(words).search(folded)]


@cache
def _any_of(words: str) -> re.Pattern[str]:
    return re.compile(rf"\b(?:{words})\b")


def _roles_on_title_page(field: Field, record: Record) -> list[str]:
    """Read a statement such as `by Ann Larch ; translated by Bo Birch` for a person's roles."""
    surname = fold(field.first("a").partition(",")[0])
    if field.linked_tag != MARC21["added entry"].tag or not surname:
        return []
    parts = [part for part in _statements(record.control(_TITLE)) if f" {surname} " in part]
    if len(parts) != 1:
        return []
    # Words such as "edited by" apply to the names after them, and "editors" to those before.
    before, _, after = parts[0].partition(f" {surname} ")
    if _any_of(_WRITING).search(before):
        return []
    if _any_of(_EDITORS_AT_THE_END).search(after):
        before += " EDITORS"
    return _roles_in(before, _ON_TITLE_PAGE)


@lru_cache(maxsize=1)  # each of a record's names is sought there
def _statements(title_field: str) -> list[str]:
    """Return the statements of responsibility, each folded and between blanks."""
    return [f" {fold(part)} " for part in Field(_TITLE, title_field).first("c").split(";")]
