"""What citations and exported references say of each kind of work. The works are model-written."""

import json
from pathlib import Path

import pytest

from store.describing import STYLES, References
from store.describing.description import Description
from store.describing.styles.filing import filing_key
from tests.support.records import exported, load_records, load_text, read, record, stored, written

IMPRINT = "260 __$aYork :$bPike,$c2004."
CHAPTER = "TY  - CHAP\nAU  - Oak, Di\nA2  - Elm, Cy\nTI  - Nets\nT2  - Sea trades\nSP  - 145\nEP  - 167\nCY  - York\nPB  - Pike\nPY  - 2004\nER  - "  # fmt: skip
PAGE = "TY  - ELEC\nAU  - Oak, Di\nTI  - Nets\nT2  - Quay news\nDA  - 2004/09/03\nUR  - https://example.org/nets\nER  - "  # fmt: skip


def book(*lines, author="100 1_$aOak, Di."):
    return record(*sorted([author, "245 10$aNets :$ba history.", *lines]))


THESIS = book("260 __$c2004.", "502 __$aThesis (Ph. D.) -- University of York, 2004.")
UNIMARC_THESIS = record("100 __$a20040101d2004    u  y0frey50      ba", "200 1_$aFilets", "328 _0$bThèse de doctorat$eUniversité de Caen$d2004", "700 _1$aOak$bDi")  # fmt: skip
JUNIOR = book(IMPRINT, author="100 1_$aOak, Di,$cJr.,$d1950-")
IN_SERIES = book(IMPRINT, "490 0_$aSea trades ;$vno. 7")


@pytest.mark.parametrize(
    ("work", "style", "entry"),
    [
        (CHAPTER, "APA", "Oak, D. (2004). Nets. In C. Elm (Ed.), Sea trades (pp. 145-167). Pike."),
        (CHAPTER, "MLA", 'Oak, Di. "Nets." Sea trades, edited by Cy Elm, Pike, 2004, pp. 145-67.'),
        (CHAPTER, "CHICAGO", 'Oak, Di. "Nets." In Sea trades, edited by Cy Elm, 145-67. York: Pike, 2004.'),
        (THESIS, "APA", "Oak, D. (2004). Nets: a history [Doctoral dissertation, University of York]."),
        (THESIS, "MLA", "Oak, Di. Nets: a history. 2004. University of York, Doctoral dissertation."),
        (THESIS, "CHICAGO", 'Oak, Di. "Nets: a history." Doctoral dissertation, University of York, 2004.'),
        (book("502 __$bM.A.$cUniversity of York$d2004", "260 __$c2004."), "APA", "Oak, D. (2004). Nets: a history [Master's thesis, University of York]."),
        (book(IMPRINT, "502 __$aOriginally presented as the author's thesis."), "APA", "Oak, D. (2004). Nets: a history. Pike."),
        (UNIMARC_THESIS, "APA", "Oak, D. (2004). Filets [Doctoral dissertation, Université de Caen]."),
        (book(IMPRINT, "250 __$aFourth edition."), "APA", "Oak, D. (2004). Nets: a history (4th ed.). Pike."),
        (book(IMPRINT, "250 __$a2. Aufl."), "MLA", "Oak, Di. Nets: a history. 2nd ed., Pike, 2004."),
        (book(IMPRINT, "250 __$a1st ed."), "APA", "Oak, D. (2004). Nets: a history. Pike."),
        (JUNIOR, "APA", "Oak, D., Jr. (2004). Nets: a history. Pike."),
        (JUNIOR, "MLA", "Oak, Di, Jr. Nets: a history. Pike, 2004."),
        ("Author,Title,Year\nDi Oak Jr.,Nets,2004", "APA", "Oak, D., Jr. (2004). Nets."),
        (PAGE, "APA", "Oak, D. (2004, September 3). Nets. Quay news. https://example.org/nets"),
        (PAGE, "MLA", 'Oak, Di. "Nets." Quay news, 3 Sept. 2004, https://example.org/nets.'),
        (book(IMPRINT, "856 42$3Cover$uhttps://example.org/c"), "APA", "Oak, D. (2004). Nets: a history. Pike."),
        (IN_SERIES, "CHICAGO", "Oak, Di. Nets: a history. Sea trades 7. York: Pike, 2004."),
        (book('260 __$b"Pike",$c2004.', "490 0_$aPapers ;$vTS-7"), "MLA", 'Oak, Di. Nets: a history. "Pike," 2004. Papers, TS-7.'),
    ],
)  # fmt: skip
def test_each_kind_of_work_in_each_style(tmp_path, work, style, entry):
    if isinstance(work, str):
        (work,), _ = read(tmp_path, work.encode())
    assert STYLES[style](Description(work)) == entry


@pytest.mark.parametrize(
    ("work", "lines"),
    [
        (IN_SERIES, ["TI  - Nets: a history", "T3  - Sea trades", "M1  - 7"]),
        (UNIMARC_THESIS, ["TY  - THES", "PB  - Université de Caen", "M3  - Doctoral dissertation"]),
        (JUNIOR, ["AU  - Oak, Di, Jr."]),
    ],
)
def test_ris_has_each_fact_where_zotero_reads_it(work, lines):
    assert set(lines) <= set(written("ris", work).decode().splitlines())


def test_a_suffix_is_a_part_of_its_own_in_bibtex_and_csl():
    assert b"author = {Oak, Jr., Di}" in written("bibtex", JUNIOR)
    (item,) = json.loads(written("csl", JUNIOR))
    assert item["author"] == [{"family": "Oak", "given": "Di", "suffix": "Jr."}]


def test_a_books_series_number_is_read_from_m1(tmp_path):
    (work,), _ = read(tmp_path, b"TY  - BOOK\nTI  - Nets\nT2  - Sea trades\nM1  - 7\nER  - ")
    assert Description(work).series == ("Sea trades", "7")


def test_one_authors_works_go_by_date_in_apa_and_by_title_in_mla():
    works = [
        record("100 1_$aÉlm, Cy", "245 10$aTides"),
        record("245 04$aThe fog book"),
        record("100 1_$aOak, Di", "245 10$aQuays", "260 __$c1999"),
        record("100 1_$aOak, Di", "245 10$aNets", "260 __$c2004"),
        record("100 1_$aOak, Di", "245 10$aBuoys", "260 __$c1980", "700 1_$aAsh, Ed"),
        record("100 1_$aOakes, Al", "245 10$aAnchors"),
    ]
    for style, order in (("APA", [0, 1, 2, 3, 4, 5]), ("MLA", [0, 1, 3, 2, 4, 5])):
        assert sorted(range(5, -1, -1), key=lambda at: filing_key(style, works[at])) == order


def test_apa_tells_works_of_one_author_and_year_by_letters():
    facts = [("Tides", "2001"), ("Quays", "2001"), ("Nets", "2004"), ("Fog", ""), ("Buoys", "")]
    works = [
        record("100 1_$aOak, Di", f"245 10$a{title}", f"260 __$c{year}") for title, year in facts
    ]
    works.append(record("100 1_$aOak, Ed", "245 10$aDues", "260 __$c2001"))
    references = References("apa")
    order = references.filed(dict(enumerate(map(references.key, works))))
    assert [references.entry(works[at]) for at in order] == [
        *("Oak, D. (n.d.-a). Buoys.", "Oak, D. (n.d.-b). Fog.", "Oak, D. (2001a). Quays."),
        *("Oak, D. (2001b). Tides.", "Oak, D. (2004). Nets.", "Oak, E. (2001). Dues."),
    ]


HELD = [
    record(f"001 w{number}", *lines)
    for number, lines in enumerate(
        [
            ("100 1_$aOak, Di,$cJr.", "245 10$aNets :$ba history.", "250 __$aThird edition.", IMPRINT, "490 0_$aSea trades ;$vno. 7"),
            ("100 0_$aSuchāt Thādā.", "245 10$aSilt.", "260 __$aYork :$bThe University,$c2004.", "502 __$aThesis (Ph. D.) -- University of York, 2004."),
            ("110 2_$aHarbour Board.", "245 10$aDues.", IMPRINT, "773 08$tBoard papers", "856 42$3Cover$uhttps://example.org/c"),
        ]
    )
]  # fmt: skip


@pytest.mark.parametrize("form", ["ris", "bibtex", "csl"])
def test_todays_export_and_the_releases_load_as_unchanged(library, form):
    """The files are what TMS 0.2.0 exported of `HELD`."""
    load_records(library, "TT", HELD)
    former = (Path(__file__).parents[1] / "promises" / "exports" / f"0.2.0.{form}").read_text()
    for text in (exported(library, form), former):
        assert load_text(library, text).change is None
    before = stored(library)[2].fields
    assert load_text(library, former.replace("Silt", "Silts")).replaced == 1
    assert [field.tag for field in stored(library)[2].fields if field not in before] == ["245"]
