"""Real catalogues and real odd files."""

import gzip
import re
import unicodedata

import pytest

from store.formats import iso2709
from store.indexes.definitions import builtin_definitions
from store.loading.load import load
from store.loading.report import Outcome
from tests.support.clients import Netcat, Ssh, Telnet
from tests.support.shell import served, tms
from tms import Description, Home

COUNTS = {
    "'AU/FREUD'": 8,
    "'au/freud, sigmund'": 6,
    "'AU/FREUD' OR 'SU/FREUD'": 64,
    "'SU/PSYCHOANALYSIS' AND ('AU/FREUD' OR 'SU/FREUD')": 39,
    "NOT 'SU/FREUD' AND 'SU/PSYCHOANALYSIS'": 187,
    "'SU/LIBRARIES'": 253,
    "'SU/LIBRARIES--AUTOMATION'": 8,
    r"'SU/LIBRARIES\FAA7\AUTOMATION'": 8,
    "'AU/Müller,'": 16,
    "'AU/MULLER,'": 16,
    "'TI/HISTORY OF'": 136,
}


@pytest.fixture(scope="module")
def books(shared_data):
    return shared_data / "catalog" / "loc-books-general.mrc.gz"


@pytest.fixture(scope="module")
def lc_home(tmp_path_factory, books):
    home = Home(tmp_path_factory.mktemp("lc"))
    assert tms(home.path, "load", "LC", books).stdout.startswith("LC has 20000 records")
    yield home
    home.library.close()


def test_counts_in_the_shell(lc_home):
    outputs = {text: tms(lc_home.path, "search", "LC", text, "--count").stdout for text in COUNTS}
    assert outputs == {text: f"{count}\n" for text, count in COUNTS.items()}


async def test_counts_in_sessions(lc_home, logged_in):
    async with served(lc_home.path) as server:
        for kind in (Telnet, Ssh, Netcat):
            client = await logged_in(kind(), server, "cimaron2", "")
            for text, count in COUNTS.items():
                assert f"\n{count:03} RECORDS SATISFY REQUEST\n" in await client.enter_line(text)


def test_names_by_sound(lc_home):
    def surnames(key):
        found = catalog.records(catalog.find("AD", key))
        fields = (field for _, one in found for field in one.tagged("100", "600", "700"))
        return {field.first("a").partition(",")[0] for field in fields}

    with lc_home.reading("LC") as catalog:
        assert surnames("KINSEY") >= {"Kinsey", "Kuntz", "Koontz", "Kinsman"}
        assert surnames("KINSEY ") & {"Kuntz", "Koontz", "Kinsman"} == {"Kuntz", "Koontz"}


def test_records_are_kept_byte_for_byte(lc_home, books):
    with lc_home.reading("LC") as catalog:
        stored = [iso2709.encode(one) for _, one in catalog.records(catalog.everything())]
    assert b"".join(stored) == gzip.decompress(books.read_bytes())


@pytest.mark.parametrize(
    ("name", "count", "sample"),
    [
        ("marc8-french.mrc", 100, "poésies canadiennes /"),
        ("marc8-charset-test.mrc", 8, ""),
        ("marc8-hebrew-880.mrc", 20, "ה"),
        ("marc8-cyrillic-880.mrc", 2, "Буйда, Юрий."),
        ("marc8-arabic-880.mrc", 1, "قضاء الأسرة :"),
        ("marc8-cjk-880.mrc", 1, "刘旭恭,"),
        ("marc8-greek-missing-escape.mrc", 3, ""),
        ("utf8-multiscript-880.mrc", 30, ""),
        ("utf8-cjk-880.mrc", 1, "葉漢鰲,"),
        ("utf8-nepali.mrc", 96, "बिहानी टुसा /"),
        ("leader-says-marc8-is-utf8.mrc", 52, "ա"),
        ("leader-says-utf8-is-marc8.mrc", 1, "é"),
        ("leader-mostly-blank.mrc", 1, ""),
        ("newline-separated.mrc", 20, "Das Töpferbuch"),
        ("dos-eof-between-records.mrc", 10, ""),
        ("oversize-length-wrapped.mrc", 3, ""),
        ("directory-out-of-order.mrc", 1, ""),
        ("marcmaker-plain.mrk", 10, ""),
    ],
)
def test_odd_files(library, shared_data, name, count, sample):
    summary = load(library, "TT", [shared_data / "marc-forms" / name], builtin_definitions())
    assert (summary.size, summary.findings[Outcome.SKIPPED]) == (count, 0)
    with library.reading("TT") as catalog:
        records = [one for _, one in catalog.records(catalog.everything())]
    assert sample in unicodedata.normalize("NFC", b"".join(one.pack() for one in records).decode())
    assert re.search(r"\w", Description(records[0]).title)


@pytest.mark.parametrize(
    ("name", "count"),
    [("leader-says-utf8-many-errors.mrc", 383), ("lengths-count-characters.mrc", 100)],
)
def test_every_record_of_a_damaged_file_is_loaded_or_reported(library, shared_data, name, count):
    summary = load(library, "TT", [shared_data / "marc-forms" / name], builtin_definitions())
    assert summary.size + summary.findings[Outcome.SKIPPED] == count
    assert summary.size > count * 0.9
