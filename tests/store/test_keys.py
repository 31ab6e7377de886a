"""Folding, Dolby codes, and what each index finds."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from store.description import Description
from store.dolby import dolby_codes
from store.folding import fold
from tests.support.records import load_records, record


@pytest.mark.parametrize(
    ("text", "folded"),
    [
        ("Freud, Sigmund, 1856-1939.", "FREUD SIGMUND 1856 1939"),
        ("Müller Mu\u0308ller", "MULLER MULLER"),
        ("Łódź Søren Straße Æsop Œuvre Þór Đinh ðað Yıldırım", "LODZ SOREN STRASSE AESOP OEUVRE THOR DINH DAD YILDIRIM"),
        ("O'Brien O’Brien Qurʼān Gorʹkiĭ", "OBRIEN OBRIEN QURAN GORKII"),
        ("T\ufe20s\ufe21vetaeva", "TSVETAEVA"),
        ("C++ & C# -- (a guide)", "C++ & C# A GUIDE"),
        ("Ὀδύσσεια Толстой", "ΟΔΥΣΣΕΙΑ ТОЛСТОИ"),
        ("שָׁלוֹם كِتَاب", "שלום كتاب"),
        ("बिहानी がっこう 한국 红楼梦", "बिहानी がっこう 한국 红楼梦"),
        ("\u200fa\x1b[31mb", "A 31MB"),
    ],
)  # fmt: skip
def test_folding(text, folded):
    assert fold(text) == folded


@given(st.text(st.characters(exclude_categories=["Cs"])))
def test_a_key_folds_to_itself(text):
    assert fold(fold(text)) == fold(text)


DOLBY_CODES = """
*BL Abel Able; *BRMS Abrahams Abrams; *D Eddy Eddie; *KN Aiken Aitken; *KR Eckardt Eckhardt;
*KS Oakes Ochs; *LBRD Albright Allbright; B*RG Berg Bergh; D*KSN Dickson Dixon;
D*R Daugherty Doherty; F*FR Fifer Pfeiffer; F*LPS Philips Phillips; FR*NS France Frantz;
G*F Goff Gough; H*NRKS Hendricks Henriques; H*KSN Hutcheson Hutchison; K*MP Camp Kampf;
K*NS Coons Kuntz Kinsey Koontz; L*K Leach Leitch; L*S Lacey Lacy; M*RKS Marks Marx;
MK* Magee McGhie; MKD*NL MacDonald McDonnell; MKF*RSN MacPherson McPherson; R* Ray Wray;
R*GRS Rodgers Rogers; S*NR Senter Center; S*RR Scherer Shearer; SM*D Smith Smythe;
W*DKR Whitacre Whittaker; K*NSMN Kinsman; K*NSDR Kunstadter; DS*KVS Tschaikovskii Tshaicovsky;
K*KVS Chaikovski Tchaikovsky; D*MSN Thomson; D*MPSN Thompson; S*FNS Stephens; S*VNS Stevens
"""


@pytest.mark.parametrize("group", DOLBY_CODES.split(";"), ids=lambda group: group.split()[1])
def test_dolby_codes(group):
    code, *names = group.split()
    assert set(dolby_codes(names).decode().splitlines()) == {code}


FREUD = "100 1_$aFreud, Sigmund,$d1856-1939,$eauthor."
NAME_TITLE = "700 12$aJung, C. G.$tTraumanalyse.$nPart 2"
LINKED = "880 10$6245-01/$1$a红楼梦"
CALL = "050 00$aQA76.9.D3$bC55 2001$aZ699"

# A field, an index, keys that find it, and keys that do not.
LOOKUPS = [
    (FREUD, "AU", ["FRE", "freud,", "Freud, Sigmund, 1856"], ["FRE ", "SIGMUND", "freud sigmund 1856 1939 author"]),
    ("100 1_$aFreudenberger, H.", "AU", ["FREUD"], ["FREUD,", "FREUD "]),
    (NAME_TITLE, "AU", ["jung c g."], ["jung c g traum", "jung c g part"]),
    (NAME_TITLE, "TI", ["traumanalyse "], ["jung"]),
    ("245 14$aThe history of medicine :$ba sketch /$cby nobody", "TI", ["history of", "THE HISTORY OF MEDICINE A SKETCH "], ["medicine", "history of medicine a sketch by"]),
    ("245 14$aHē kainē diathēkē", "TI", ["kaine", "he kaine"], ["aine"]),
    ("245 14$aHistory", "TI", ["history"], ["ory"]),
    ("880 11$6245-01/(2/r$aהספר", "TI", ["ספר", "הספר"], ["פר"]),
    ("730 4_$aThe Times", "TI", ["times"], []),
    (LINKED, "TI", ["红楼"], ["楼"]),
    (LINKED, "AU", [], ["红楼"]),
    ("650 _0$aNursing$xObstetric$0sh123$eeditor", "SU", ["NURSING $X OBSTETRIC ", "nursing--obs", "nursing$xobstetric"], ["nursing obstetric sh", "nursing obstetric ed"]),
    ("600 10$aKinsman, Francis", "AD", ["KINSEY", "kuntz", "K*NSMN ", "k*nsmn (Kinsman)"], ["KINSEY ", "KINSEY, ALFRED", "红"]),
    ("245 14$aThe history of medicine", "TW", ["medicine history", "history med", "OF"], ["med history", "history med ", "history law"]),
    ("490 1_$aThe Loeb library ;$v12", "SE", ["the loeb library "], ["the loeb library 12"]),
    ("830 _4$aThe Loeb library", "SE", ["loeb"], []),
    ("260 __$aLondon :$bPenguin ;$aNew York :$bViking,$c1965.", "PU", ["penguin ", "viking"], ["london", "penguin viking"]),
    ("260 __$cc1965.", "PD", ["1965", "196", "1960-1969", "1960-69", "1965-1965", "1900-", "-1965", "1969-1960"], ["1966-1970", "-1964", "196 "]),
    ("008 010101s1999", "PD", ["1999"], ["0101"]),
    (CALL, "CN", ["QA76.9", "qa 76.9 .d3 c55", "QA76.", "Z699"], ["QA769", "QA76 9", "QA76 ", "QA7."]),
    ("082 00$a025.3/2$221", "DD", ["025.32", "025.3/2 ", "025.", "02"], ["0253", "025 ", "21"]),
    ("020 __$a0-306-40615-2 (pbk.) :$c9.95", "IS", ["0306406152 ", "978-0-306-40615-7", "0-306"], ["9780306406158"]),
    ("020 __$a9780804429573", "IS", ["080442957X", "080442957x"], ["0804429570"]),
    ("022 __$a0028-0836", "IS", ["00280836", "0028-0836"], []),
    ("010 __$a   85000002 //r86", "IS", ["85000002 ", "85-2"], []),
    ("001 ocm 123", "IS", ["OCM123"], ["123"]),
]  # fmt: skip


@pytest.mark.parametrize(("field", "index", "finding", "missing"), LOOKUPS)
def test_what_a_key_finds(library, field, index, finding, missing):
    load_records(library, "TT", [record(field)])
    with library.reading("TT") as catalog:
        assert [key for key in finding + missing if catalog.find(index, key)] == finding


def test_a_record_has_one_year(library):
    load_records(library, "TT", [record("008 010101s1999", "260 __$c2000, c1998")])
    with library.reading("TT") as catalog:
        assert [entry.key for entry in catalog.entries("PD", "", 10)] == ["1999"]


def test_a_browse_shows_the_commonest_spelling_and_no_articles(library):
    spellings = ["LIBRARIES$xAUTOMATION", "Libraries$xAutomation.", "Libraries$xAutomation"]
    load_records(
        library, "TT", [record("245 04$aThe zoo /", f"650 _0$a{text}") for text in spellings]
    )
    with library.reading("TT") as catalog:
        assert catalog.entries("SU", "", 10) == [
            ("LIBRARIES AUTOMATION", "Libraries $X Automation", 3)
        ]
        assert catalog.entries("TI", "", 10) == [("ZOO", "zoo", 3)]


@pytest.mark.parametrize(
    ("field", "filed"),
    [
        ("245 04$aThe zoo", "ZOO"),
        ("245 00$aThe zoo", "THE ZOO"),
        ("245 04$aHistory of bees", "HISTORY OF BEES"),
        ("245 04$aH\u0113 polis", "POLIS"),
        ("245 04$aHe\u0304 polis", "POLIS"),
        ("245 09$aBees", "BEES"),
    ],
)
def test_a_title_sorts_where_the_index_files_it(library, field, filed):
    load_records(library, "TT", [record(field)])
    with library.reading("TT") as catalog:
        assert [entry.key for entry in catalog.entries("TI", "", 10)] == [filed]
        assert fold(Description(catalog.record(1)).filing_title) == filed
