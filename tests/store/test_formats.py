"""Reading files as they really come, and writing what other software reads."""

import bz2
import csv
import gzip
import io
import lzma
import random
import unicodedata
from contextlib import suppress

import pymarc
import pytest

from store.errors import BadInput, BadRecord
from store.formats import marc8
from store.formats.reading import RecordFile
from store.formats.writing import OUTPUT_FORMATS
from store.record import Record
from tests.support.records import iso2709, numbered, record

BOOK = record(
    "001 b1",
    "008 010101s1920    xr",
    "020 __$a0306406152 (pbk.)",
    "100 1_$aČapek, Karel,$d1890-1938.",
    "245 10$aR.U.R. :$b<robots> & {50%} \\ more /$cKarel Čapek.",
    "260 __$aPraha :$bAventinum,$c1920.",
    "650 _0$aRobots$vDrama.",
    "CAT __$alocal",
)
THREE = [iso2709(one) for one in numbered(3)]


def read(tmp_path, data, encoding=None):
    """Each record, or the position of what could not be read; and all the flaws."""
    path = tmp_path / "file"
    path.write_bytes(data)
    outcomes, flaws = [], []
    with RecordFile(path) as file:
        for piece in file.pieces():
            try:
                parsed = file.format.parse(piece.data, encoding)
            except BadRecord:
                outcomes.append(piece.position)
            else:
                outcomes.append(parsed.record)
                flaws += parsed.flaws
    return outcomes, flaws


def identifiers(outcomes):
    return [one.control("001") if isinstance(one, Record) else one for one in outcomes]


def written(name, *records):
    output = OUTPUT_FORMATS[name]
    return output.opening + b"".join(output.encode(7, one) for one in records) + output.closing


@pytest.mark.parametrize("compress", [bytes, gzip.compress, lzma.compress, bz2.compress])
def test_compression_is_told_from_content(tmp_path, compress):
    (found,), flaws = read(tmp_path, compress(iso2709(BOOK)))
    assert (found.fields, flaws) == (BOOK.fields, [])


@pytest.mark.parametrize("filler", [b"\n", b"\r\n", b"\x1a", b"\0\0", b"\xef\xbb\xbf"])
def test_stray_bytes_between_records_do_no_harm(tmp_path, filler):
    outcomes, flaws = read(tmp_path, filler + filler.join(THREE) + filler)
    assert (identifiers(outcomes), flaws) == (["n1", "n2", "n3"], [])


@pytest.mark.parametrize(
    "damage",
    [
        lambda data: data[:30] + b"XXXX" + data[34:],
        lambda data: data[:-12],
        lambda data: data[:40],
        lambda data: b"not a record at all\x1d",
        lambda data: data.replace(b"\x1e", b"", 2),
    ],
)
@pytest.mark.parametrize("at", [0, 1, 2])
def test_a_damaged_record_costs_only_itself(tmp_path, damage, at):
    pieces, expected = THREE.copy(), ["n1", "n2", "n3"]
    pieces[at], expected[at] = damage(pieces[at]), len(b"".join(THREE[:at]))
    assert identifiers(read(tmp_path, b"".join(pieces))[0]) == expected


@pytest.mark.parametrize(
    "mistake",
    [
        lambda data: b"99999" + data[5:],
        lambda data: b"abcde" + data[5:],
        lambda data: data[:27] + b"0099" + data[31:],
        lambda data: data[:-2] + b"\x1d",
    ],
)
def test_wrong_lengths_are_repaired_and_reported(tmp_path, mistake):
    outcomes, flaws = read(tmp_path, THREE[0] + mistake(THREE[1]) + THREE[2])
    assert [one.fields for one in outcomes] == [one.fields for one in numbered(3)]
    assert [flaw.lossy for flaw in flaws] == [False]


def test_no_mutation_gives_anything_but_a_clear_error(tmp_path):
    chance, sound = random.Random(1), 0
    for original in (iso2709(BOOK) * 3, written("mrk", BOOK) * 3) * 300:
        data = bytearray(original)
        for _ in range(chance.randint(1, 6)):
            at = chance.randrange(len(data))
            data[at : at + chance.choice([0, 1, 9])] = chance.choice(
                [b"", b"\x1d", b"\x1e", b"\x1f", b"\x1b$1", b"\n", chance.randbytes(2)]
            )
        with suppress(BadInput):
            for outcome in read(tmp_path, data)[0]:
                if isinstance(outcome, Record):
                    assert Record.unpack(outcome.pack()) == outcome
                    sound += 1
    assert sound > 600


@pytest.mark.parametrize(
    ("data", "text"),
    [
        (b"M\xe8uller \xa1\xe2od\xe2z", "Müller Łódź"),
        (b"H\x1bb2\x1bsO", "H₂O"),
        (b"\x1b(NmIR\x1b(B peace", "Мир peace"),
        (b"\x1b)N\xed\xc9\xd2", "Мир"),
        (b"\x1b$1!04 !04\x1fb!04\x1b(B.", "中 中\x1fb中."),
        (b"&#x4E2D; &#x001E;", "中 &#x001E;"),
        (b"\x1f\x1b$1!04", "\x1f中"),
        (b"a\xffb", "a\ufffdb"),
    ],
)
def test_marc8(data, text):
    assert unicodedata.normalize("NFC", marc8.decode(data)) == text


@pytest.mark.parametrize("claim", [b"a", b" "])
@pytest.mark.parametrize("name", [b"M\xe8uller", "Müller".encode()])
def test_the_bytes_outvote_the_leader(tmp_path, claim, name):
    data = iso2709(record("100 1_$a" + "x" * len(name))).replace(b"x" * len(name), name)
    (found,), flaws = read(tmp_path, data[:9] + claim + data[10:])
    assert unicodedata.normalize("NFC", found.fields[0].first("a")) == "Müller"
    assert found.leader[9] == "a"
    assert ["read as MARC-8" in flaw.text for flaw in flaws] == [True] * (
        claim + name == b"aM\xe8uller"
    )


@pytest.mark.parametrize(("title", "stored"), [("H\x1bb2\x1bsO", "H₂O"), ('He\x1bp1\x1b("S', None)])
def test_escapes_under_a_unicode_leader_are_decoded_only_if_nothing_is_lost(
    tmp_path, title, stored
):
    (found,), flaws = read(tmp_path, iso2709(record(f"245 00$a{title}")))
    assert found.fields[0].first("a") == (stored or title)
    assert not any(flaw.lossy for flaw in flaws)


def test_another_encoding_is_reported_and_can_be_named(tmp_path):
    data = iso2709(record("100 1_$axxxxxxx")).replace(b"x" * 7, "Ясенская"[:7].encode("cp1251"))
    (flaw,) = read(tmp_path, data)[1]
    assert flaw.lossy
    assert "--encoding" in flaw.text
    assert read(tmp_path, data, "cp1251")[0][0].fields[0].first("a") == "Ясенска"


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "is empty"),
        (b"Dear reader,\n" * 1000, "does not hold MARC records"),
        (b"<?xml version='1.0'?>", "looks like XML"),
        (random.Random(2).randbytes(100_000), "does not hold MARC records"),
        (gzip.compress(iso2709(*numbered(50)))[:-40], "cut short"),
        (gzip.compress(THREE[0] + b"x" * 50_000_000, 1), "over the limit"),
        (gzip.compress(b"=LDR  " + b"x" * 50_000_000, 1), "over the limit"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_file_that_cannot_be_loaded_is_named_with_the_cause(tmp_path, data, cause):
    with pytest.raises(BadInput, match=cause) as error:
        read(tmp_path, data)
    assert str(error.value).count(str(tmp_path)) == 1


@pytest.mark.parametrize(
    "save",
    [
        lambda text: text.encode(),
        lambda text: text.encode("utf-8-sig"),
        lambda text: text.encode("utf-16"),
        lambda text: text.replace("\n", "\r\n").encode(),
        lambda text: text.replace("\n", "\r").encode(),
        lambda text: ("\n\n" + text.replace("\n", "\n\n")).encode(),
        lambda text: text.rstrip().encode(),
    ],
)
def test_marcmaker_text_reads_back_however_it_was_saved(tmp_path, save):
    priced = Record(BOOK.leader, [BOOK.fields[0]._replace(value="$5 \\ {x}\x1b")])
    assert read(tmp_path, save(written("mrk", BOOK, priced).decode())) == ([BOOK, priced], [])


def test_marcmaker_text_from_windows_is_read_with_a_notice(tmp_path):
    text = "=LDR  00000nam\r\n=001  b1 \r\n=100  1\\$aGarcía Márquez\r\n"
    (found,), (flaw,) = read(tmp_path, text.encode("cp1252"))
    assert found.fields == record("001 b1", "100 1_$aGarcía Márquez").fields
    assert "read as CP1252" in flaw.text


def test_a_marcmaker_field_may_run_on(tmp_path):
    (found,), _ = read(tmp_path, b"=LDR  00000nam\n=245  00$aA long\n  title\n")
    assert found.fields == record("245 00$aA long title").fields


def test_we_write_the_bytes_that_pymarc_writes():
    assert written("marc", BOOK) == iso2709(BOOK)


def test_pymarc_reads_our_xml_and_json():
    (from_xml,) = pymarc.parse_xml_to_array(io.BytesIO(written("marcxml", BOOK)))
    (from_json,) = pymarc.JSONReader(written("json", BOOK).decode())
    assert from_xml.as_marc() == from_json.as_marc() == iso2709(BOOK)


@pytest.mark.parametrize("notes", [["x" * 10_000], ["x" * 9000] * 12])
def test_what_iso2709_cannot_hold_is_refused(notes):
    with pytest.raises(BadRecord, match="use marcxml"):
        written("marc", record(*(f"500 __$a{note}" for note in notes)))


def test_citations():
    assert written("ris", BOOK).decode().split("\r\n")[:-2] == [
        "TY  - BOOK",
        "ID  - b1",
        "AU  - Čapek, Karel",
        "TI  - R.U.R. : <robots> & {50%} \\ more",
        "CY  - Praha",
        "PB  - Aventinum",
        "PY  - 1920",
        "SN  - 0306406152",
        "KW  - Robots--Drama",
        "ER  - ",
    ]
    assert written("bibtex", BOOK).decode().splitlines()[:3] == [
        "@book{record7,",
        "  author = {Čapek, Karel},",
        r"  title = {R.U.R. : <robots> \& \textbraceleft{}50\%\textbraceright{}"
        r" \textbackslash{} more},",
    ]


@pytest.mark.parametrize("title", ["=1+1", "+1", "-1", "@SUM(A1)", "\t=1"])
def test_no_csv_cell_is_a_formula(title):
    text = written("csv", record(f"245 00$a{title}")).decode("utf-8-sig")
    (row,) = csv.DictReader(io.StringIO(text))
    assert row["Title"] == "'" + title.strip()
