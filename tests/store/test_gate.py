"""The rules of privacy, and that a public reading is that of a catalogue without the rest."""

import json
import random
import sqlite3
from contextlib import closing

import pytest

from store import Refusal, rank, revising
from store.batches.batch import PackedBatch
from store.batches.books import public_batch
from store.describing.description import Description
from store.describing.privacy import Gate, is_suppressed
from store.describing.whereabouts import SUPPRESSED
from store.indexes.definitions import builtin_definitions
from store.indexes.pages import EVERY_KEY, LAYOUTS
from store.isis.dictionary import dictionary_of
from store.isis.fields import Original, original_of
from store.loading.report import Observer
from store.managing.checking import check
from store.managing.load import Options, load
from store.network.copying import as_our_own
from store.record import Field, Record
from store.search.results import ResultList
from store.words.spelling import spelled_like
from tests.support.isis import write_base
from tests.support.records import load_records, record, written
from tests.support.shell import failure, tms
from tms.home.folder import Home

# A field, and what the public sees of it.
MARC21 = [
    ("490 0_$aSeries", ...),
    ("099 __$aF LAR", ...),
    ("690 __$aLocal history", ...),
    ("541 1_$aGift$h20.00", "541 1_$aGift"),
    ("541 __$aDonor", None),
    ("561 0_$aOwner", None),
    ("590 __$aVendor", None),
    ("659 __$aUndefined", None),
    ("667 __$aNote", None),
    ("852 4_$bBR1$j823$y24.95$xnote$924.95$Pprice", "852 4_$bBR1$j823"),
    ("852 4_$bBR1$xunholdable$xhidden", None),
    ("852 4_$bBR1$xhidden behind the desk", "852 4_$bBR1"),
    ("876 __$p301$c9.00$eVendor", "876 __$p301"),
    ("856 40$uhttps://example.org/a", ...),
    ("856 40$uC:\\Users\\ann\\a.pdf", None),
    ("880 10$6245-01$aTitle", ...),
    ("880 __$6590-00$aVendor", None),
    ("880 1_$6852-00$bBR1$xnote", "880 1_$6852-00$bBR1"),
    ("887 __$aDB: Embase$2ris", ...),
    ("887 __$aU1: mine$2ris", None),
    ("959 __$e07$aA consultant", ...),
    ("959 __$aInvoice 7", None),
    ("CAT __$aann", None),
]
UNIMARC = [
    ("541 0_$aA translated title", ...),
    ("318 __$aAction$pNote", "318 __$aAction"),
    ("490 __$aLocal", None),
    ("609 __$aLocal", None),
    ("830 __$aNote", None),
]


@pytest.mark.parametrize(
    ("title", "line", "seen"),
    [("245 00$aT", *case) for case in MARC21] + [("200 1_$aT", *case) for case in UNIMARC],
)
def test_what_is_public(title, line, seen):
    whole = record(title, line)
    public = record(title, *filter(None, [line if seen is ... else seen]))
    assert Gate().public(whole) == public
    assert Gate().public_packed(whole.pack()) == public.pack()
    assert public_batch(PackedBatch([whole.pack()]), Gate()).packed == [public.pack()]


def test_some_fields_of_a_record_are_those_of_the_whole_as_the_public_sees_it(library):
    records = [record("245 00$aT", *(line for line, _ in MARC21)), record("245 00$aU")]
    records.append(record("200 1_$aT", "700 _1$aLarch$bAnn", *(line for line, _ in UNIMARC)))
    records.append(record("245 00$aV", "541 0_$6880-01$aDonor", "880 1_$6541-01$aDonor"))
    load_records(library, "TT", records)
    with library.reading("TT") as staff, library.reading("TT", is_public=True) as public:
        whole = [
            (number, Field(field.linked_tag, field.value))
            for number, shown in public.records(range(5))
            for field in Description(shown).record.fields
        ]
        for tag in ("100", "245", "490", "541", "590", "852", "856", "887", "CAT"):
            expected = [(number, field) for number, field in whole if field.tag == tag]
            assert list(staff.fields(range(5), tag)) == expected
        assert [number for number, _ in staff.fields(range(5), "100", "541")] == [1, 3]


def test_an_880_goes_with_its_partner():
    kept = ["541 1_$6880-02$aGift", "880 1_$6541-02$aGift"]
    whole = record("541 0_$6880-01$aDonor", "880 1_$6541-01$aDonor", *kept)
    assert Gate().public(whole) == record(*kept)


def test_a_site_names_fields_but_cannot_show_what_is_marked_private():
    gate = Gate(named={"541": "", "590": "", "852": "y", "887": "", "970": "t"})
    kept = ["541 __$aGift", "590 __$aSigned", "852 __$bBR1$y9.00"]
    whole = record(
        *kept,
        "541 0_$aDonor",
        "852 __$y9.00$xhidden",
        "887 __$aRN: Mine$2ris",
        "970 __$tOne$xStaff",
    )
    assert gate.public(whole) == record(*kept, "970 __$tOne")


@pytest.mark.parametrize(
    ("lines", "is_hidden"),
    [
        (["942 __$cBK$n1"], True),
        (["942 __$cBK$n0"], False),
        (["942 __$n10"], False),
        (["200 1_$aT", "955 __$n1"], True),
        (["245 00$aT", "955 __$n1"], False),
        (["998 __$amain$da$en"], True),
        (["998 __$en"], True),
        (["998 __$amain$da$e-"], False),
        (["999 ff$iabc$t1"], True),
        (["999 __$a823$t1"], False),
        (["STA __$aSUPPRESSED"], True),
    ],
)
def test_the_signs_of_suppression(lines, is_hidden):
    assert is_suppressed(record(*lines)) == is_hidden


def made_up(chance, number):
    def word():
        return "".join(chance.choices("abcde", k=5))

    return [
        f"001 n{number}",
        f"100 1_$a{word()}, Ann",
        f"245 00$a{word()} {word()} harbour",
        f"650 _0$a{word()}$x{word()}",
        f"852 __$b{word()}$h{word()}$p{number}",
    ]


def all_that_is_seen(catalog):
    every, dictionary = ResultList(catalog.everything()), dictionary_of(catalog)
    return {
        "size": catalog.info.size,
        "records": list(catalog.records(range(700))),
        "packed": catalog.packed(range(700)),
        "scanned": catalog.batch(1, 700)[1].data,
        "indexed": catalog.books(range(700))[1].data,
        "identifiers": catalog.identifiers(range(700)),
        "by 001": [catalog.with_control_number(f"n{number}") for number in range(700)],
        "loaded": [bool(catalog.loaded_on(number)) for number in range(700)],
        "headings": list(catalog.filed(EVERY_KEY)),
        "keys": [list(catalog.posting_file(layout).counts(EVERY_KEY)) for layout in LAYOUTS],
        "found": [catalog.find(code, start) for code in ("TW", "LO", "CN") for start in "abc"],
        "browsed": [catalog.entries(code, "", 999) for code in catalog.info.indexes],
        "stepped": [catalog.step("AU", "C", distance) for distance in (-90, -1, 1, 150)],
        "facets": [every.facet(catalog, facet) for facet in ("author", "subject", "location")],
        "spellings": spelled_like(catalog, "ABCDE", 2),
        "ranked": list(rank(catalog, "harbour abcde")),
        "terms": list(dictionary.terms("DE")),
    }


def test_the_public_reads_a_catalogue_as_if_the_rest_had_never_been_loaded(library, tmp_path):
    chance, whole, suppressed = random.Random(5), [], []
    for number in range(1, 601):
        lines = made_up(chance, number)
        if chance.random() < 0.4:
            suppressed.append(number)
        whole.append((lines, ["852 __$babcab$hccccc$xhidden", f"942 __$n{int(number in suppressed)}"]))  # fmt: skip
    books = {
        "TT": [record(*lines, *private) for lines, private in whole],
        "TWIN": [record(*lines) for lines, _ in whole],
    }
    for code, records in books.items():  # as text, in which a leader does not give the length
        (tmp_path / code).write_bytes(written("mrk", *records))
        load(library, code, [tmp_path / code], builtin_definitions())
    with revising(library, "TWIN", "ann", "delete") as reviser:
        for number in suppressed:
            reviser.delete(number)
    with library.reading("TT") as staff, library.reading("TT", is_public=True) as public:
        assert all_that_is_seen(staff)["size"] == 600
        seen = all_that_is_seen(public)
    with library.reading("TWIN") as twin:
        for name, expected in all_that_is_seen(twin).items():
            assert seen[name] == expected, name
    assert list(check(library, "TT", Observer())) == []


def found(library, index, text):
    """What the public finds, and what the staff do."""
    with library.reading("TT", is_public=True) as public, library.reading("TT") as staff:
        return list(public.find(index, text)), list(staff.find(index, text))


def test_editing_the_flag_takes_effect_at_once_and_holdings_go_with_their_work(library):
    book = ["001 b1", "245 00$aHarbour"]
    held = Record("00000nx  a2200000   4500", record("001 h1", "004 b1", "852 __$p301").fields)
    load_records(library, "TT", [record(*book), held])
    for flag, seen in (("1", []), ("0", [1]), ("1", [])):
        with revising(library, "TT", "ann", "flag") as reviser:
            reviser.replace(1, record(*book, f"942 __$n{flag}"))
        assert found(library, "TI", "harbour") == found(library, "IS", "301") == (seen, [1])
        assert found(library, "IS", "h1") == ([2] * len(seen), [2])
    with library.reading("TT", is_public=True) as catalog, pytest.raises(Refusal):
        catalog.changes()


def test_the_staff_alone_find_a_hidden_copy(library):
    copies = ["852 4_$bBR1$cStacks$p31001", "852 4_$bBR1$cOffice$jOFF 1$p31002$xhidden"]
    load_records(library, "TT", [record("245 00$aHarbour", *copies)])
    assert found(library, "IS", "31001") == ([1], [1])
    for index, text in (("IS", "31002"), ("LO", "office"), ("CN", "OFF 1")):
        assert found(library, index, text) == ([], [1])
    with revising(library, "TT", "ann", "withdraw") as reviser:
        reviser.replace(1, record("245 00$aHarbour", copies[0]))
    assert found(library, "IS", "31002") == ([], [])


def test_a_load_says_what_it_withholds_and_the_indexes_follow_the_setting(tmp_path):
    lines = [
        "245 00$aHarbour",
        "541 0_$aDonor",
        "590 __$aSigned",
        "852 __$bBR1$y9.00",
        "852 __$xhidden",
    ]
    (tmp_path / "a.mrk").write_bytes(written("mrk", record(*lines), record("245 00$aB", "942 __$n1")))  # fmt: skip
    index = '[indexes.LN]\nsources = [{ tags = "590", subfields = "a" }]\n'
    (tmp_path / "tms.toml").write_text(index)
    said = " ".join(tms(tmp_path, "load", "TT", tmp_path / "a.mrk").stderr.split())
    assert "suppressed records (1) and hidden copies (1)." in said
    assert "public: 541 (always private), 590, 852 $y, 942. To show a field, add it to" in said
    assert "public_fields under [privacy]" in said
    for named, seen in (([], []), (["590"], [1]), ([], [])):
        (tmp_path / "tms.toml").write_text(f"{index}[privacy]\npublic_fields = {named}")
        home = Home(tmp_path)
        with closing(home.library) as library:
            assert home.upgrade_catalogs() == []  # as a server does when it starts
            assert library.outdated_codes() == []
            assert found(library, "LN", "signed") == (seen, [1])
    (tmp_path / "tms.toml").write_text("[privacy]\npublic_fields = [590]")
    assert "a list of tags" in failure(tms(tmp_path, "reindex", "TT"))


def make_outdated(library):
    with closing(sqlite3.connect(library.path("TT"))) as db, db:
        db.execute("UPDATE catalog SET index_version = 3, revision = revision + 1")


def test_notes_that_an_earlier_tms_stored_as_public_are_withheld(library, tmp_path):
    stored_as = {
        "refs.bib": ["500 __$aSECRET annote"],
        "refs.txt": ["500 __$aSECRET too", "887 __$aowner: SECRET$2bibtex"],
        "list.csv": ["887 __$alentto column: SECRET$2csv", "887 __$abinding column: OPEN$2csv"],
        "refs.ris": ["500 __$aOPEN note", "887 __$aRN: SECRET$2ris"],
    }
    for name, lines in stored_as.items():
        old = Record("00000nam a22000007u 4500", record(f"245 00$a{name}", *lines).fields)
        (tmp_path / name).write_bytes(written("marcxml", old))
        load(library, "TT", [tmp_path / name], builtin_definitions())
    make_outdated(library)
    for is_public, counts in ((True, (2, 0)), (False, (2, 5))):
        with library.reading("TT", is_public=is_public) as catalog:
            seen = str(list(catalog.records(catalog.everything())))
        assert (seen.count("OPEN"), seen.count("SECRET")) == counts


def test_loading_their_file_again_shows_the_public_ones(library, tmp_path):
    (tmp_path / "refs.bib").write_text("@book{a, title={Tides}, note={OPEN}, annote={SECRET}}")
    load(library, "TT", [tmp_path / "refs.bib"], builtin_definitions())
    make_outdated(library)
    for notes in ([], ["OPEN"]):
        with library.reading("TT", is_public=True) as catalog:
            assert [field.first("a") for field in catalog.record(1).tagged("500")] == notes
        load(library, "TT", [tmp_path / "refs.bib"], builtin_definitions())


def test_the_staff_are_told_what_the_public_does_not_see():
    hidden = record("245 00$aT", "852 __$bOffice$xhidden", "942 __$n1")
    assert Description(hidden).whereabouts == [SUPPRESSED, "Office (staff only)"]


def test_an_isis_base_with_tags_of_its_own_loses_what_its_marc_loses(library, tmp_path):
    fields = [(20, "Harbour lights"), (50, "Pike^pSECRET"), (90, "OPEN"), (980, "^oSECRETARY")]
    fdt = "F|20|Title|\nF|50|Supplier|\n"
    fst = "".join(f"{tag} 4 MHU,V{tag}\n" for tag, _ in fields)
    load(library, "TT", [write_base(tmp_path / "base", {1: fields}, fdt=fdt, fst=fst)], builtin_definitions())  # fmt: skip
    with library.reading("TT", is_public=True) as public, library.reading("TT") as staff:
        assert original_of(public.record(1)).fields == [[20, "Harbour lights"], [90, "OPEN"]]
        terms = [[term for term, _ in dictionary_of(own).terms("O")] for own in (public, staff)]
        assert terms == [["OPEN"], ["OPEN", "PIKE", "SECRET", "SECRETARY"]]
        assert [len(dictionary_of(own).postings("secret")) for own in (public, staff)] == [0, 1]


def test_so_does_one_that_an_earlier_tms_stored(library, tmp_path):
    (tmp_path / "as it was.toml").write_text('[fields]\n20 = "245"')
    base = write_base(
        tmp_path / "base", {1: [(20, "Harbour"), (50, "SECRET")]}, fdt="F|50|Price|\n"
    )
    load(library, "TT", [base], builtin_definitions(), Options(mapping=tmp_path / "as it was.toml"))
    make_outdated(library)
    with library.reading("TT", is_public=True) as public, library.reading("TT") as staff:
        assert ["SECRET" in str(own.record(1)) for own in (public, staff)] == [False, True]


def test_the_postings_of_an_inverted_file_go_with_their_fields():
    fields = [(245, "00^aHarbour"), (590, "##^aSecret")]
    postings = [["HARBOUR", 1, 1, 1], ["NO_SECRET", 1, 1, 1], ["SECR", 590, 1, 1]]
    whole = Record(record().leader, [Field("245", "00\x1faHarbour")], Original(fields, postings).pack())  # fmt: skip
    assert json.loads(Gate().public(whole).original) == [[[245, "00^aHarbour"]], postings[:1]]


def test_a_copied_record_loses_the_other_librarys_own_data(library):
    load_records(library, "TT", [record("245 00$aOurs")])
    shared = ["245 00$aHarbour", "490 0_$aCoasts", "856 40$uhttps://example.org"]
    theirs = ["049 __$aX", "099 __$aX", "500 __$6880-01$aX$5DLC", "561 1_$aX", "599 __$aX"]
    theirs += ["690 __$aX", "852 __$bX", "880 __$6500-01$aX", "942 __$n1", "AVA __$aX"]
    with library.reading("TT") as catalog:
        copied = as_our_own(catalog, record(*shared, *theirs, "650 _0$aPorts$977"))
        assert copied == record(*shared, "650 _0$aPorts")
        unimarc = record("200 1_$aPhares", "300 __$aOPEN", "316 __$aX$5FR-1", "702 _1$aX$5FR-1")
        assert [field.tag for field in as_our_own(catalog, unimarc).fields] == ["008", "245", "500"]
