"""Book lists: their columns, their values, and what the public may see. All are model-written."""

import json
from datetime import date

import pytest

from store.describing.description import Description
from store.errors import BadInput
from store.formats import sources
from store.formats.lists.columns import MEANINGS, _data
from store.formats.lists.values import year_in, year_shown_as_date
from tests.support.lists import load_list, xlsx
from tests.support.records import read, stored
from tests.support.shell import tms


def works(folder, text, encoding="utf-8"):
    return [Description(record) for record in read(folder, text.encode(encoding))[0]]


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252", "cp850", "utf-16"])
@pytest.mark.parametrize(
    "header",
    [
        "Title;Author(s);Publisher;Pub. Year;Call No.",
        "Titre;Auteur;Éditeur;Année d'édition;Cote",
        "TITRE DU LIVRE;Nom de l'auteur;Édition;Date;Cote",
        "Titel;Verfasser/in;Verlag;Erscheinungsjahr;Signatur",
        "Título;Autor;Editorial;Año;Signatura",
        "Título;Autor(a);Editor;Ano de edição;Cota",
        "Título de libro;Autor del libro;Editorial;Año de la publicación;Signatura del documento",
        "Titolo;Autore 1;Casa editrice;Anno;Collocazione",
        "Boek;Schrijver;Uitgeverij;Jaar;Plaatsnummer",
    ],
)
def test_columns_are_understood_in_seven_languages(tmp_path, header, encoding):
    text = f"Our books;;;;\n\n{header}\n;;;;\nLe château;Lefèvre, Hélène;Le Quai;1999;944 LEF\n"
    work, _ = works(tmp_path, text + "Études sur la société française;;;;\n", encoding)
    assert (work.title, work.authors) == ("Le château", ["Lefèvre, Hélène"])
    assert (work.publisher, work.year, work.call_number) == ("Le Quai", "1999", "944 LEF")


@pytest.mark.parametrize(
    ("title", "author", "publisher"),
    [
        ("The letters of a country doctor", "Müller, Joseph", "Oxford University Press"),
        ("La città e la campagna", "Bianchi, Giovanni", "Edizioni della Laguna"),
        ("Historia de la frontera", "Narváez, Nicolás", "Ediciones del Sur"),
    ],
)
def test_one_row_is_enough_to_tell_the_code_page(tmp_path, title, author, publisher):
    text = f'Title,Author,Publisher\r\n"{title}","{author}","{publisher}"\r\n'
    (work,) = works(tmp_path, text, "cp1252")
    assert (work.title, work.authors) == (title, [author])


@pytest.mark.parametrize("encoding", ["utf-16", "utf-32"])
def test_a_wide_encoding_that_is_named_wrongly_is_refused(tmp_path, encoding):
    with pytest.raises(BadInput, match=f"file is not text in {encoding}"):
        read(tmp_path, "Title,Author\nLe château,Kafka\n".encode("cp1252"), encoding)


def test_the_table_of_names_uses_only_known_meanings():
    data = _data()
    tables = [
        *data["languages"].values(),
        *(program["columns"] for program in data["programs"].values()),
    ]
    assert {meaning for table in tables for meaning in table} - set(MEANINGS) == {"maybe_title"}


def test_librarything(tmp_path):
    text = (
        "Book Id\tTitle\tPrimary Author\tSecondary Author\tSecondary Author Roles\tPublication\tLC Classification\tDewey Decimal\tSubjects\n"
        '1\t"Tides\tLarch, Ann\tBirch, Bo|Alder, Cy\tTranslator|\tPike (1999), Paperback\tGC301\t551.46\tTides > Charts|Elm, Di\n'
        "2\tQuays\t\t\t\tLeeds : Pike, c2001.\t\t\t\n"
    )
    first, second = works(tmp_path, text)
    assert (first.title, first.publisher, first.year) == ('"Tides', "Pike", "1999")
    assert (first.authors, first.translators) == (["Larch, Ann", "Alder, Cy"], ["Birch, Bo"])
    assert first.subjects == ["Tides--Charts", "Elm, Di"]
    assert [field.first("a") for field in first.record.tagged("050", "082")] == ["GC301", "551.46"]
    assert (second.place, second.publisher, second.year) == ("Leeds", "Pike", "2001")


def test_goodreads_and_calibre(tmp_path):
    (book,) = works(
        tmp_path,
        "Book Id,Title,Author,Author l-f,Additional Authors,ISBN,ISBN13,Year Published,Original Publication Year\n"
        '7,Tides,Ann Le Larch,"Larch, Ann Le","Zed Birch, Bo Thomas","=""0306406152""","=""""",,1950\n',
    )
    assert book.authors == ["Le Larch, Ann", "Birch, Zed", "Thomas, Bo"]
    assert (book.standard_numbers, book.year) == (["0306406152"], "1950")
    (book,) = works(
        tmp_path,
        "title,authors,pubdate,comments\nTides,Ann Larch,0101-01-01T00:00,<p>A &amp; B</p>",
    )
    assert (book.year, book.summary) == ("", "A & B")


@pytest.mark.parametrize(
    ("cell", "names"),
    [
        ("DUPRAT Jules", "Duprat, Jules"),
        ("Jules DUPRAT", "Duprat, Jules"),
        ("LE QUAI Jean-Marie, MARTIN Anne", "Le Quai, Jean-Marie; Martin, Anne"),
        ("JRR Larch", "Larch, JRR"),
        ("Tom Larch Jr.", "Larch, Tom, Jr."),
        ("Tom Larch, Jr., Bo Birch", "Larch, Tom, Jr.; Birch, Bo"),
        ("Jan van der Berk en Piet de Els", "Berk, Jan van der; Els, Piet de"),
        ("Jean de La Mare", "La Mare, Jean de"),
        ("Le Larch, Ann K.", "Le Larch, Ann K."),
        ("Ana García Robles", "García Robles, Ana"),
        ("García Robles, Ana Belén", "García Robles, Ana Belén"),
        ("José Olmo y Pino", "Olmo y Pino, José"),
        ("Ann Larch & Bo Birch", "Larch, Ann; Birch, Bo"),
        ("Ann and Bo Larch", "Larch, Ann; Larch, Bo"),
        ("Ann Larch, Bo Birch and Cy Alder et al.", "Larch, Ann; Birch, Bo; Alder, Cy"),
        ("Larch, A., Birch, B.", "Larch, A.; Birch, B."),
        ("Larch AB, Birch C", "Larch, AB; Birch, C"),
        ("Larch, Ann (1901-1980) / Bo Birch (ed.)", "Larch, Ann"),
        ("Department of Tides and Quays", "Department of Tides and Quays"),
        ("Various authors", "Various authors"),
    ],
)
def test_names_as_people_type_them(tmp_path, cell, names):
    (work,) = works(tmp_path, f'Title,Author\nTides,"{cell}"')
    assert "; ".join(work.authors) == names


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("Titre;Auteur\nA;Duprat Jules\nB;Lorme Anne\nC;De Luca Zed", ["De Luca, Zed"]),
        ("Titre;Nom;Prénom\nA;Duprat;Jules", ["Duprat, Jules"]),
        ("Titre;Auteur;Prénom\nA;Duprat;Jules", ["Duprat, Jules"]),
        ("Título;Nombre del autor;Apellido del autor\nA;Ana;Robles", ["Robles, Ana"]),
        ("Titre;Nom;Prénom;Date de prêt\nA;Duprat;Jules;2020", []),
    ],
)
def test_a_name_is_read_with_its_column_and_those_beside_it(tmp_path, text, names):
    assert works(tmp_path, text)[-1].authors == names


@pytest.mark.parametrize(
    ("cell", "year"),
    [
        *((cell, "1999") for cell in ("31.10.1999", "c1999", "1,999", "36300", "19990305")),
        *((cell, "1999") for cell in ("3/5/99", "Mar-99", "1999-03-05T01:00:00+01:00")),
        *((cell, "") for cell in ("-1700", "s.d.", "397–400")),
    ],
)
def test_dates_as_spreadsheets_mangle_them(cell, year):
    assert year_in(cell) == year


def test_a_year_in_a_cell_for_dates():
    assert [year_shown_as_date(date(year, 6, 21)) for year in (1905, 1999)] == [1999, None]


@pytest.mark.parametrize(
    ("cell", "subfields", "is_reported"),
    [
        ("306406152", [("a", "0306406152")], True),
        ("9.78031E+12", [("z", "9.78031E+12")], True),
        ("9.780306406157E+12", [("a", "9780306406157")], False),
        ("978 0 306 40615 7", [("a", "9780306406157")], False),
        ("[0306406152] 9780306406157", [("a", "0306406152"), ("a", "9780306406157")], False),
        ("123456780", [("z", "123456780")], True),
    ],
)
def test_isbns_as_spreadsheets_mangle_them(tmp_path, cell, subfields, is_reported):
    (found,), flaws = read(tmp_path, f"Title,ISBN\nTides,{cell}".encode())
    assert [field.subfields[0] for field in found.tagged("020")] == subfields
    assert bool(flaws) == is_reported


def test_private_and_unknown_columns_are_kept_from_the_public(library):
    _, notices = load_list(
        library,
        "Title,Shelfmark,Room,Barcode,Status,Notes,Borrower,Price,Staff note,Skolininkas\n"
        "Tides,551 LAR,Attic,39001,On loan,secret1,secret2,secret3,secret4,secret5\n"
        "Quays,,,,Lent to Secret6,,,,,\n",
    )
    assert "Shelfmark -> call number" in notices
    assert "staff only: Notes, Borrower, Price, Staff note." in notices
    assert "not understood, and kept for the staff only: Skolininkas." in notices
    assert repr(stored(library)).lower().count("secret") == 6
    with library.reading("TT", is_public=True) as catalog:
        public = dict(catalog.records(catalog.everything()))
    assert "secret" not in repr(public).lower()
    (copy,) = public[1].tagged("852")
    assert copy.subfields == [("c", "Attic"), ("h", "551 LAR"), ("p", "39001"), ("z", "On loan")]


@pytest.mark.parametrize(
    ("text", "mapping"),
    [
        ("Nimeke;Tekijä;Notes\nTides;Larch Ann;Signed", 'Nimeke = "title"\n"Tekijä" = "author"\nnotes = "note"'),
        ("Tides;Larch Ann;Signed", '1 = "title"\n2 = "author"\n3 = "note"'),
    ],
)  # fmt: skip
def test_a_mapping_overrides_the_names(library, text, mapping):
    header = f"header = {text.count(chr(10))}"
    load_list(library, text, mapping=f'{header}\nnames = "surname first"\n[columns]\n{mapping}')
    (found,) = stored(library).values()
    assert [field.first("a") for field in found.tagged("100", "245", "500")] == [
        "Larch, Ann",
        "Tides",
        "Signed",
    ]


@pytest.mark.parametrize(
    ("mapping", "cause"),
    [
        ('[columns]\nCote = "shelf"', "'shelf' is not a meaning .* call_number"),
        ('[columns]\nKote = "call_number"', "a column Kote, but the columns are Titre, Cote"),
        ('[fields]\n24 = "245"', "'fields' is not a setting"),
        ('header = "two"', "header must be the number of a row"),
        ("[columns", "mapping.toml cannot be used"),
    ],
)
def test_a_bad_mapping_is_explained(library, mapping, cause):
    with pytest.raises(BadInput, match=cause):
        load_list(library, "Titre;Cote\nA;1", mapping=mapping)


SHEETS = {
    "Sheet1": [["Title", "Surname", "Forename", "City"], *[["Ms", "Elm", "Di", "Hull"]] * 3],
    "Sheet2": [["Title", "Author", "Borrower", "Due"], *[["Tides", "Ann Larch", "Di", 46000]] * 3],
    "Sheet3": [["Stock"], [], ["Title", "Author", "Year", "ISBN"], ["Tides", "Ann Larch", 1999, 9780306406157]],
}  # fmt: skip


def test_of_several_sheets_that_with_the_books_is_taken(library):
    _, notices = load_list(library, xlsx(SHEETS), "list.xlsx")
    assert 'took the sheet "Sheet3" (1 row)' in notices
    assert 'left the sheets "Sheet1" (3 rows), "Sheet2" (3 rows)' in notices
    (work,) = map(Description, stored(library).values())
    assert (work.title, work.year, work.standard_numbers) == ("Tides", "1999", ["9780306406157"])


def test_a_column_without_name_or_content_is_not_mentioned(library):
    _, notices = load_list(library, ";Title;;\n;Tides;;Di\n")
    assert "not understood, and kept for the staff only: column 4." in notices


def test_rows_that_were_numbered_in_advance_are_passed_over(tmp_path):
    found, _ = read(tmp_path, b"No.,Title,ISBN\n1,Tides,\n2,,\n,1984,\n,,0306406152\n")
    titles = [
        outcome if isinstance(outcome, int) else Description(outcome).title for outcome in found
    ]
    assert titles == ["Tides", "1984", 5]


def test_the_command_tells_of_the_columns_and_writes_csl(tmp_path):
    (tmp_path / "list.csv").write_text("Cote;Titre\n944 DUP;Les moulins\n944 LOR;Les quais\n")
    assert "Cote -> call number" in tms(tmp_path, "load", "TT", tmp_path / "list.csv").stderr
    items = json.loads(tms(tmp_path, "search", "TT", "'CN/944'", "--format", "csl").stdout)
    assert [item["call-number"] for item in items] == ["944 DUP", "944 LOR"]


def test_a_mapping_chooses_sheets(library):
    data = xlsx({name: [["Title"], [name]] for name in "ABC"})
    load_list(library, data, "list.xlsx", mapping='sheet = ["c", "B"]')
    assert [Description(record).title for record in stored(library).values()] == ["C", "B"]


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        (" " * 1_000_000, "expands more than 20 times"),
        ('<row><c r="A1"><v>1</v></c></row><row><c r="XFD5000"><v>1</v></c></row>', "bomb"),
        ('<row><c r="XFD1048576"><v>1</v></c></row>', "bomb"),
        ([["Colour"], ["Red"]], 'no sheet has books under a column Title: it has "A"'),
        ("<row><c><v>1</c>", "not a workbook that can be read"),
    ],
    ids=["zip bomb", "far cell", "lone far cell", "no title", "damaged"],
)
def test_a_workbook_that_cannot_be_used_is_refused(tmp_path, monkeypatch, rows, cause):
    monkeypatch.setattr(sources, "_HARMLESS_BYTES", 100_000)
    monkeypatch.setattr(sources, "_MOST_EXPANSION", 20)
    with pytest.raises(BadInput, match=cause):
        read(tmp_path, xlsx({"A": rows}))


@pytest.mark.parametrize(
    ("name", "count", "title", "author"),
    [
        ("books.ods", 100, "Things Fall Apart", "Achebe, Chinua"),
        ("spanish.csv", 336, "La Biblia", "Varios autores"),
        ("calibre.csv", 1, "That Ain't Witchcraft", "McGuire, Seanan"),
        ("storygraph.csv", 2, "Always Coming Home", "Le Guin, Ursula K."),
        ("librarything-small.tsv", 3, "Marelle", "Cortazar, Julio"),
        ("wos-tagged.txt", 50, "Knowledge networks", "Owen-Smith, J"),
        ("mods.xml", 3, "Distribution-free", "Beach, Charles M"),
    ],
)
def test_real_lists(shared_data, tmp_path, name, count, title, author):
    found = [*map(Description, read(tmp_path, (shared_data / "lists" / name).read_bytes())[0])]
    assert (len(found), found[0].title[: len(title)], found[0].authors[0]) == (count, title, author)
