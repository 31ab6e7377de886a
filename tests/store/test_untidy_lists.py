"""Lists with headings, totals, headers of two lines and mangled barcodes. All are model-written."""

import pytest

from store.describing.description import Description
from tests.support.lists import load_list, xlsx
from tests.support.records import read, stored


def records(folder, content):
    return read(folder, content.encode())[0]


def works(folder, content):
    return list(map(Description, records(folder, content)))


def loaded(library, content, form="csv"):
    """Return the descriptions and the notices, of a load that loses nothing."""
    if form == "xlsx":
        content = xlsx({"Books": [line.split(",") for line in content.splitlines()]})
    summary, notices = load_list(library, content, f"list.{form}")
    assert not summary.has_losses
    return list(map(Description, stored(library).values())), notices


@pytest.mark.parametrize(
    ("row", "is_a_book"),
    [
        ("Total,,4003,", False),
        ("Total,,,2003", False),
        ('Total,,"4,003",', False),
        ("Grand total,,2001,1001", False),
        (",Total,2001,1001", False),
        (",,4003,2003", False),
        ("Total,,,", False),
        ("Summe: 6 Bücher,,,", False),
        ("Totaal: 6 prentenboeken,,,", False),
        ("Total: a history,,,", True),
        ("Count 10 sheep,,,", True),
        ("Total,,1999,", True),
        ("Total,,,1003", True),
        ("1984,,5760,", True),
    ],
)
def test_a_row_that_sums_years_or_barcodes(library, row, is_a_book):
    books = "Title,Author,Year,Barcode\nQuays,Ann Larch,1999,1001\nFog,Bo Birch,2004,1002\n"
    found, _ = loaded(library, books + row)
    assert len(found) == 2 + is_a_book


@pytest.mark.parametrize(
    ("first", "second", "form"),
    [
        ("FICTION,", "Non-fiction,", "csv"),
        ("FICTION,", "Non-fiction,", "xlsx"),
        ("Shelf 1,", ",Children's books", "csv"),
        ("** Sea **,", "Given by the parish:,", "csv"),
        ("SEAFARING,", "LOCAL INTEREST,", "csv"),
    ],
)
def test_headings_are_passed_over_and_a_bare_title_stays(library, first, second, form):
    content = f"Title,Author\n{first}\nQuays,Ann Larch\nParish recipes,\n{second}\nFog,Bo Birch\n"
    found, notices = loaded(library, content + "Poetry,Cy Alder\nTides,Di Elm\n", form)
    assert [work.title for work in found] == ["Quays", "Parish recipes", "Fog", "Poetry", "Tides"]
    assert "passed over 2 rows of headings, at" in notices


@pytest.mark.parametrize(
    "rows",
    [
        "Poetry,\nQuays,\nFog,\nTides,Ann Larch",
        "BEOWULF,\nQuays,Ann Larch\nFog,Bo Birch\nTides,Di Elm",
        "BEOWULF,\nKALEVALA,\nQUAYS,Ann Larch\nFOG,Bo Birch",
    ],
)
def test_what_may_as_well_be_a_title_is_a_book(tmp_path, rows):
    assert len(works(tmp_path, f"Title,Author\n{rows}\n")) == 4


@pytest.mark.parametrize(
    ("row", "is_a_book"),
    [
        (",Seafaring,,,", False),
        (",,Local interest,,", False),
        ("Upstairs landing,,,,", False),
        (",,,SEAFARING,", False),
        (",,,Bo Birch,", True),
        (",Parish recipes,,,", True),
    ],
)
def test_a_lone_heading_is_told_by_its_column_or_by_the_books_below(library, row, is_a_book):
    books = "1,Quays,Seafaring,Ann Larch,1999\n2,Fog,Seafaring,Cy Alder,2004\n"
    found, _ = loaded(library, f"No.,Title,Category,Author,Year\n{row}\n{books}")
    assert len(found) == 2 + is_a_book


def test_words_for_no_year_or_isbn_leave_no_trace(tmp_path):
    [book] = records(tmp_path, "Title,Year,ISBN,Call number\nQuays,s.d.,ND,ND\n")
    assert [field.tag for field in book.fields if field.tag > "008"] == ["245", "380", "852"]


def test_a_list_with_empty_cells_where_an_export_has_dates_is_not_that_export(tmp_path):
    header = ["Title", "Author", *(f"Extra {letter}" for letter in "ABCDEFGHIJKLMNOP"), "Genre"]
    rows = [header, *([title, "Ann Larch", *[""] * 16, "Sea"] for title in ("Quays", "Fog"))]
    found = works(tmp_path, "\n".join(map(",".join, rows)))
    assert [work.title for work in found] == ["Quays", "Fog"]


@pytest.mark.parametrize(
    "header",
    [
        *("도서명,저자,출판사", "Název,Autor,Nakladatelství", "Tittel,Forfatter,Forlag"),
        *("Nimeke,Tekijä,Kustantaja", "Cím,Szerző,Kiadó", "Titlu,Autor,Editura"),
        *("Títol,Autor,Editorial", "Naslov,Avtor,Založba", "Назва,Автор,Видавництво"),
        *("ΤΙΤΛΟΣ,ΣΥΓΓΡΑΦΕΑΣ,ΕΚΔΟΤΗΣ", "שם הספר,מחבר,הוצאה", "نام کتاب,نویسنده,ناشر"),
        *("शीर्षक,लेखक,प्रकाशक", "ชื่อเรื่อง,ผู้แต่ง,สำนักพิมพ์", "Tên sách,Tác giả,NXB"),
    ],
)
def test_the_commonest_names_of_columns_in_further_languages(tmp_path, header):
    [book] = records(tmp_path, f"{header}\nQuays,Ann Larch,Pike\n")
    texts = [field.text("ab") for field in book.tagged("100", "245", "264")]
    assert texts == ["Larch, Ann", "Quays", "Pike"]


@pytest.mark.parametrize(
    ("cell", "barcodes"),
    [
        ("31,234,000,123,456", ["31234000123456"]),
        ("1,234", ["1234"]),
        ("312,004", ["312004"]),
        ("31.234.567", ["31234567"]),
        ("31\u202f234\u202f567,00", ["31234567"]),
        ("3.1234000123457E+13", ["31234000123457"]),
        ("3,1234567E+07", ["31234567"]),
        ("101,102,105", ["101", "102", "105"]),
        ("98.123", ["98.123"]),
        ("0012", ["0012"]),
        ("3E12", ["3E12"]),
    ],
)
def test_a_barcode_as_a_spreadsheet_wrote_it(tmp_path, cell, barcodes):
    (work,) = works(tmp_path, f'Title,Barcode\nQuays,"{cell}"\n')
    assert [copy.barcode for copy in work.copies] == barcodes


def test_a_barcode_that_was_stored_with_its_marks_finds_its_record(library, monkeypatch):
    content = 'Title,Author,Barcode\nQuays,Ann Larch,"1,234"\nFog,Bo Birch,"1,235"\n'
    with monkeypatch.context() as patch:
        patch.setattr("store.formats.lists.rows.whole_number", str)  # as 0.2.0 read it
        before, _ = loaded(library, content)
    assert before[0].copies[0].barcode == "1,234"
    found, _ = loaded(library, content.replace("Ann Larch", "A. Larch"))
    assert [copy.barcode for work in found for copy in work.copies] == ["1234", "1235"]


def test_a_rounded_barcode_is_given_to_no_copy(library):
    summary, _ = load_list(library, "Title;Barcode\nQuays;3,1234E+13\nQuays;3,1234E+13\n")
    (record,) = stored(library).values()
    assert [copy.barcode for copy in Description(record).copies] == ["", ""]
    assert sum(summary.findings.values()) == 1


@pytest.mark.parametrize("form", ["csv", "xlsx"])
@pytest.mark.parametrize(
    "header",
    [
        "Title,Author,,Publication,,Count,,Borrowed,\n,Last,First,Publisher,Year,Title,Copies,By,Date\n",
        ",Author,,,,,,Borrowed,\nTitle,Last,First,Publisher,Year,Sets,Copies,By,Date\n",
    ],
)
def test_a_header_of_two_lines(library, header, form):
    book = "Quays,Larch,Ann,Pike,1999,1,2,Bo Birch,2020\n"
    (work,), notices = loaded(library, header + book, form)
    assert (work.title, work.authors, work.publisher) == ("Quays", ["Larch, Ann"], "Pike")
    assert (work.year, len(work.copies)) == ("1999", 2)
    assert "Borrowed By" in notices.partition("private")[2]


def test_what_stands_under_a_private_name_stays_private(tmp_path):
    (work,) = works(tmp_path, "Title,Author,,Donor,\n,Last,First,City,Year\nFog,Elm,Di,York,2020\n")
    assert (work.authors, work.year, [*work.record.tagged("264")]) == (["Elm, Di"], "", [])


def test_a_first_book_without_a_title_is_no_header(tmp_path):
    found = works(tmp_path, "Title,Author,\n,Ann Larch,torn\nFog,Bo Birch,\n")
    assert [work.authors for work in found] == [["Larch, Ann"], ["Birch, Bo"]]


def test_a_header_that_is_repeated_on_the_next_page(library):
    header = "Title,Author,,Year\n,Last,First,\n"
    found, _ = loaded(library, f"{header}Quays,Larch,Ann,1999\n{header}Fog,Birch,Bo,2004\n")
    assert [work.title for work in found] == ["Quays", "Fog"]


@pytest.mark.parametrize(
    "header",
    [
        "1. Title;2. Author;Press;Pub Yr;# of Copies;Barcode#",
        "01_Titel;02_Erstautor;03_Verlag;04_Druckjahr;05_Menge;06_Zugangs-Nr.",
        "Название издания;Автор учебника;Издат.;Год выхода;Количество, шт.;Учётный номер",
    ],
)
def test_odd_names_of_columns(tmp_path, header):
    (work,) = works(tmp_path, f"{header}\nQuays;Ann Larch;Pike;1999;2;7\n")
    assert (work.title, work.authors, work.publisher) == ("Quays", ["Larch, Ann"], "Pike")
    assert (work.year, [copy.barcode for copy in work.copies]) == ("1999", ["7", ""])


@pytest.mark.parametrize(
    ("header", "row", "tag", "values"),
    [
        ("Title;Author", "Ebb / Flow;Ann Larch", "245", ["$aEbb / Flow"]),
        ("Title;Author", "Quays /;Ann Larch", "245", ["$aQuays"]),
        ("Автор и заглавие;Год", "Сосна А. Б. Причал;1999", "100", ["$aСосна, А. Б."]),
        ("Title;Publisher", "Quays;Leeds : Pike", "264", ["$aLeeds :$bPike"]),
        ("Title;Publisher", "Quays;Pike Books: Fry", "264", ["$bPike Books: Fry"]),
        ("Titre;Type", "Quais;Roman policier", "655", ["$aRoman policier"]),
        ("Title;Year", "Quays;0", "500", []),
        ("Title;Publisher", "Quays;none", "264", []),
        ("Title;ISBN", "Quays;978-0306406-15700", "020", ["$z978-0306406-15700"]),
        ("Judul;Kelas", "Aljabar;VII", "245", ["$aAljabar.$nKelas VII"]),
        ("Judul;Kelas", "Aljabar;512", "245", ["$aAljabar"]),
        ("Judul;Kelas;Peminjam", "Aljabar;VII;Bo", "245", ["$aAljabar"]),
        ("Titre;Auteur;Nom auteur;Prénom auteur", "Quais;DUPRAT Jules;DUPRAT;Jules", "700", []),
        ("Titre;Auteur", "Quais;DUPRAT Anne et Jules", "700", ["$aDuprat, Jules"]),
        ("Titre;Auteur", "Quais;DUPRAT Anne    ROUX Jules", "700", ["$aRoux, Jules"]),
        ("Title;Author", "Quays;Ann Larch (Editor: Bo Birch)", "700", ["$aBirch, Bo$eeditor"]),
        ("Title;Author", "Quays;Larch, Ann (ed.)", "700", ["$aLarch, Ann$eeditor"]),
        ("Title;Author", "Quays;Ed. Larch, Ann", "700", ["$aLarch, Ann$eeditor"]),
        ("Title;Author", "Quays;[Larch, Ann & Birch, Bo]", "700", ["$aBirch, Bo"]),
        ("Title;Author", "Quays;Larch, Anna. Birch, Bo", "700", ["$aBirch, Bo"]),
        ("Title;Author", "Quays;A.B.Larch", "100", ["$aLarch, A.B."]),
        ("Título;Autor", "Cais;Zulmiro e Maria Ribeiro", "100", ["$aRibeiro, Zulmiro"]),
        ("Título;Páginas", "Cais;0", "300", []),
        ("Índice;Título;Ano leitura;Lido", "1;Cais;2019;1", "852", []),
        ("Título;Ano leitura", "Cais;2019", "264", []),
        ("Judul;Penulis", "Dermaga;Tim Penyusun Camar", "110", ["$aTim Penyusun Camar"]),
        ("书名;作者", "港口;王小海&李大江", "700", ["$a李大江"]),
    ],
)
def test_cells_as_people_fill_them(tmp_path, header, row, tag, values):
    record, _ = records(tmp_path, f"{header}\n{row}\n{row}\n")
    assert [field.value[2:].replace("\x1f", "$") for field in record.tagged(tag)] == values
