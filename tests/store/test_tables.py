"""The catalogue as a workbook or as CSV, out and back. The records are model-written."""

import csv
import io
import zipfile
from dataclasses import replace

import pytest
from openpyxl import load_workbook

from store.amending.cells.copies import with_copy_cell
from store.amending.cells.work import with_work_cell
from store.amending.lines.parsing import parse_line
from store.describing.copies import Holdings, shelving_of
from store.describing.description import Description
from store.editing.revising import revising
from store.errors import BadInput, BadRecord, Refusal
from store.formats.names import OUTPUT_NAMES, format_asked
from store.formats.table import workbook
from store.formats.table.damage import is_mangled
from store.formats.table.rows import rows_of
from store.formats.writing import OUTPUT_FORMATS
from store.indexes.definitions import builtin_definitions
from store.loading.options import Options
from store.managing.load import load
from tests.support.lists import xlsx
from tests.support.records import Listener, assert_sound, load_records, record, stored

FIXED = "990101s1998    enk           000 1 eng d"
LIGHTS = record(
    "001 0007",
    f"008 {FIXED}",
    "020 __$a0306406152 (pbk.)$c£5",
    "100 1_$aLarch, Ann,$d1950-$0http://example.org/1",
    "245 10$aHarbour lights$h[text] :$ba novel /$cby Ann Larch.",
    "250 __$a2nd ed.",
    "260 __$a[London] :$bQuay Press,$cc1998.",
    "490 0_$aSea tales ;$v4",
    "520 __$aA keeper waits.",
    "520 __$aA ship comes.",
    "590 __$aSECRET",
    "650 _0$aLighthouses$vFiction.",
    "650 _0$aFog.",
    "700 1_$aBirch, Bo,$eeditor.",
    "852 __$bMAIN$cFIC$h823$iLAR$p0031$xSECRET",
    "852 __$bEAST$cFIC$h823$iLAR$p0032",
    "856 41$3Contents$uhttp://example.org/a$uhttp://example.org/b",
)
TIDES = record("001 t2", "050 00$aGC301$b.O2", "245 00$a=Tides of Łódź _x0041_ <r>a</r>")
QUAYS = record("001 q3", "245 00$aQuays", "852 __$cCellar", "852 __$cCellar")
ARTICLE = record(
    "024 7_$a10.1/a$2doi",
    "245 00$aOn fog",
    "502 __$aThesis (Ph.D.)--Leeds, 1990.",
    "773 0_$tMist$gvol. 3, no. 2, p. 1-9",
)
UNIMARC = record(
    "001 u1",
    "101 0_$afre",
    "200 1_$aLes marées$eroman$fJules Duprat",
    "210 __$aParis$cSeuil$d1999",
    "606 __$aMarées$yFrance",
    "700 _1$aDuprat$bJules$f1900-1980",
    "995 __$aBM$bMAIN$eRoom$f77$kR DUP",
)
KOHA = record("245 00$aNets", "952 __$aMAIN$bMAIN$cFIC$g9.99$o823 ASH$p41$yBK")


def lines_of(held):
    def line(field):
        value = field.value.replace("\x1f", "$")
        return (
            f"{field.tag} {value if field.is_control else value[:2].replace(' ', '_') + value[2:]}"
        )

    return list(map(line, held.fields))


def gained(before, after):
    """The new fields, and the tag of each that has gone without one in its place."""
    old, new = lines_of(before), lines_of(after)
    added = [line for line in new if line not in old]
    tags = [line[:3] for line in added]
    return added + [f"no {line[:3]}" for line in old if line not in new and line[:3] not in tags]


@pytest.mark.parametrize(
    ("held", "column", "text", "expected"),
    [
        (LIGHTS, "Title", "Harbour lights a tale", ["245 10$aHarbour lights$h[text] :$ba tale /$cby Ann Larch."]),
        (LIGHTS, "Title", "The harbour a novel", ["245 14$aThe harbour$h[text] :$ba novel /$cby Ann Larch."]),
        (LIGHTS, "Author", "Larch, Anne", ["100 1_$aLarch, Anne,$d1950-$0http://example.org/1"]),
        (LIGHTS, "Author", "Larch, Ann; Tom Oak", ["700 1_$aOak, Tom"]),
        (record("100 1_$aGroup, Tim"), "Author", "Group, Tom", ["100 1_$aGroup, Tom"]),
        (record(f"008 {FIXED}"), "Year", "1989", [f"008 {FIXED.replace('1998', '1989')}"]),
        (LIGHTS, "Editor", "", ["no 700"]),
        (LIGHTS, "Translator", "Oak, Tom", ["700 1_$aOak, Tom,$etranslator"]),
        (LIGHTS, "Edition", "3rd ed", ["250 __$a3rd ed."]),
        (LIGHTS, "Edition", "", ["no 250"]),
        (LIGHTS, "Place", "Leeds", ["260 __$a[Leeds] :$bQuay Press,$cc1998."]),
        (LIGHTS, "Publisher", "", ["260 __$a[London],$cc1998."]),
        (LIGHTS, "Year", "1989", [f"008 {FIXED.replace('1998', '1989')}", "260 __$a[London] :$bQuay Press,$cc1989."]),
        (LIGHTS, "Language", "French", [f"008 {FIXED.replace(' eng', ' fre')}"]),
        (LIGHTS, "ISBN", "080442957X", ["020 __$a080442957X (pbk.)$c£5"]),
        (LIGHTS, "ISBN", "", ["020 __$c£5"]),
        (LIGHTS, "Subjects", "Lighthouses--Drama; Fog", ["650 _0$aLighthouses$vDrama."]),
        (LIGHTS, "Subjects", "Fog; Ships", ["650 _4$aShips"]),
        (LIGHTS, "Subjects", "Fogs; Lighthouses--Fiction", ["650 _0$aFogs."]),
        (LIGHTS, "Abstract", "A keeper waits. A boat comes.", ["520 __$aA boat comes."]),
        (LIGHTS, "URL", "http://example.org/b", ["856 41$3Contents$uhttp://example.org/b"]),
        (LIGHTS, "Series", "Sea stories", ["490 0_$aSea stories ;$v4"]),
        (LIGHTS, "Series number", "5", ["490 0_$aSea tales ;$v5"]),
        (TIDES, "Call number", "GC301 .O3", ["050 00$aGC301$b.O3"]),
        (ARTICLE, "DOI", "10.1/b", ["024 7_$a10.1/b$2doi"]),
        (ARTICLE, "School", "York", ["502 __$aThesis (Ph.D.)--York, 1990."]),
        (ARTICLE, "Journal", "Haze", ["773 0_$tHaze$gvol. 3, no. 2, p. 1-9"]),
        (ARTICLE, "Issue", "", ["773 0_$tMist$gvol. 3, p. 1-9"]),
        (ARTICLE, "Pages", "1-19", ["773 0_$tMist$gvol. 3, no. 2, p. 1-19"]),
        (UNIMARC, "Title", "Les marées : récit", ["200 1_$aLes marées$erécit$fJules Duprat"]),
        (record("200 1_$aMer$h1$iVent"), "Title", "Mer. 1. Vents", ["200 1_$aMer$h1$iVents"]),
        (record("200 1_$aMer", "461 _0$12001 $aFlots"), "Journal", "Eaux", ["461 _0$12001 $aEaux"]),
        (record("200 1_$aMer", "328 _0$bThèse$eLille"), "School", "Lyon", ["328 _0$bThèse$eLyon"]),
        (UNIMARC, "Author", "Duprat, Julie", ["700 _1$aDuprat$bJulie$f1900-1980"]),
        (UNIMARC, "Subjects", "Marées--Suisse", ["606 __$aMarées$ySuisse"]),
        (UNIMARC, "Publisher", "Plon", ["210 __$aParis$cPlon$d1999"]),
    ],
)  # fmt: skip
def test_a_cell_of_the_work_changes_only_what_it_showed(held, column, text, expected):
    assert gained(held, with_work_cell(held, column, text)) == expected


@pytest.mark.parametrize(
    ("held", "column", "text", "expected"),
    [
        (LIGHTS, "Location", "Attic", "852 __$bMAIN$cAttic$h823$iLAR$p0031$xSECRET"),
        (LIGHTS, "Call number", "824 LAR", "852 __$bMAIN$cFIC$h824$iLAR$p0031$xSECRET"),
        (LIGHTS, "Barcode", "", "852 __$bMAIN$cFIC$h823$iLAR$xSECRET"),
        (LIGHTS, "Status", "Lost", "852 __$bMAIN$cFIC$h823$iLAR$p0031$xSECRET$zLost"),
        (QUAYS, "Location", "Attic", "852 __$cAttic"),
        (QUAYS, "Library", "MAIN", "852 __$bMAIN$cCellar"),
        (record("852 4_$bA$bA$cFIC$p1"), "Library", "B", "852 4_$bA$bB$cFIC$p1"),
        (KOHA, "Status", "missing", "952 __$aMAIN$bMAIN$cFIC$g9.99$o823 ASH$p41$yBK$14"),
        (KOHA, "Barcode", "42", "952 __$aMAIN$bMAIN$cFIC$g9.99$o823 ASH$p42$yBK"),
        (KOHA, "Copy volume", "v. 2", "952 __$aMAIN$bMAIN$cFIC$g9.99$hv. 2$o823 ASH$p41$yBK"),
        (UNIMARC, "Call number", "R DUQ", "995 __$aBM$bMAIN$eRoom$f77$kR DUQ"),
    ],
)
def test_a_cell_of_a_copy_changes_only_its_subfield(held, column, text, expected):
    held = replace(held, holdings=Holdings(shelving_of(held)))
    assert gained(held, with_copy_cell(held, 0, column, text)) == [expected]


@pytest.mark.parametrize(
    ("cell", "original", "code_page", "expected"),
    [
        ("7", "0007", "", True),
        ("0007", "7", "", False),
        ("9.78031E+12", "9780306406157", "", True),
        ("9780310000000", "9780306406157", "", True),
        ("9780306406160", "9780306406157", "", False),
        ("5,1", "005.10", "", True),
        ("09-Jan", "1-9", "", True),
        ("1-19", "1-9", "", False),
        ("Lód?", "Łódź", "cp1252", True),
        ("Lodz", "Łódź", "", False),
    ],
)
def test_what_a_spreadsheet_does_is_no_correction(cell, original, code_page, expected):
    assert is_mangled(cell, original, code_page) == expected


def test_an_ending_that_names_no_format_is_refused():
    assert format_asked("List.XLSX", OUTPUT_NAMES) == "xlsx"
    with pytest.raises(Refusal, match=r"the ending \.xls names no format.*\.xlsx"):
        format_asked("list.xls", OUTPUT_NAMES)


def export(library, form, code="TT", is_public=False):
    file = io.BytesIO()
    with library.reading(code, is_public=is_public) as catalog:
        OUTPUT_FORMATS[form].write(catalog.records(catalog.everything()), file, pytest.fail)
    return file.getvalue()


def rows_in(data):
    if not data.startswith(b"PK"):
        return list(csv.DictReader(io.StringIO(data.decode("utf-8-sig"))))
    header, *rows = load_workbook(io.BytesIO(data)).active.values
    return [{name: cell or "" for name, cell in zip(header, row, strict=True)} for row in rows]


class Desk:
    """A catalogue, and the rows of its workbook: two for LIGHTS, one for TIDES, two for QUAYS."""

    def __init__(self, library):
        self.library = library
        load_records(library, "TT", [LIGHTS, TIDES, QUAYS])
        self.before, self.workbook = stored(library), export(library, "xlsx")
        self.rows = rows_in(self.workbook)
        self.rows[2]["Title"] = Description(TIDES).title  # which openpyxl leaves escaped

    def load(self, rows=None, name="list.csv", code="TT", encoding="utf-8", **options):
        path, listener = self.library.folder.parent / name, Listener()
        listener.found = lambda finding: listener.notice(finding.reason)
        if not isinstance(data := rows or self.rows, bytes):
            writer = csv.DictWriter(text := io.StringIO(), list(data[0]), delimiter=";")
            writer.writeheader()
            writer.writerows(data)
            data = text.getvalue().encode(encoding, "replace")
        path.write_bytes(data)
        definitions = builtin_definitions()
        summary = load(self.library, code, [path], definitions, Options(**options), listener)
        self.said = listener.text
        return summary

    def edit(self, number, line):
        with revising(self.library, "TT", "BO", "edit") as reviser:
            reviser.replace(number, parse_line(line).applied_to(reviser.catalog.record(number)))

    def changes(self):
        now = stored(self.library)
        return [line for number in self.before for line in gained(self.before[number], now[number])]

    def copies(self, number, code="TT"):
        return [copy[:5] for copy in Description(stored(self.library, code)[number]).copies]


@pytest.fixture
def desk(library):
    return Desk(library)


def test_a_workbook_has_a_row_for_each_copy_and_csv_one_for_each_record(desk):
    shown = [(row["ID"], row["Location"], row["Call number"], row["Barcode"]) for row in desk.rows]
    assert shown[:4] == [
        ("0007", "FIC", "823 LAR", "0031"),
        ("0007", "FIC", "823 LAR", "0032"),
        ("t2", "", "GC301 .O2", ""),
        ("q3", "Cellar", "", ""),
    ]
    cells = [cell for row in load_workbook(io.BytesIO(desk.workbook)).active for cell in row]
    assert {(cell.data_type, cell.number_format) for cell in cells if cell.value} == {("s", "@")}
    rows = rows_in(export(desk.library, "csv"))
    assert list(rows[0]).index("Library") == list(rows[0]).index("School") + 1 == 25
    assert [row["Barcode"] for row in rows] == ["0031 | 0032", "", ""]
    for data in (desk.workbook, export(desk.library, "csv")):
        summary = desk.load(data)
        assert (summary.change, summary.unchanged, summary.has_losses) == (None, 3, False)


def test_the_public_gets_no_hidden_copy(library):
    hidden = record("245 00$aNets", "942 __$n1", "952 __$aMAIN$bMAIN$oSECRET$pSECRET$yBK")
    load_records(library, "TT", [KOHA, hidden])
    for is_public in (True, False):
        sheet = zipfile.ZipFile(io.BytesIO(export(library, "xlsx", is_public=is_public)))
        assert (b"SECRET" in sheet.read("xl/worksheets/sheet1.xml")) != is_public


def test_what_a_sheet_cannot_hold_is_refused(monkeypatch):
    with pytest.raises(BadRecord, match="its Abstract is over the 32,767 characters"):
        workbook.encode(1, record("245 00$aLong", f"520 __$a{'x' * 32_768}"))
    monkeypatch.setattr(workbook, "MOST_ROWS", 1)
    with pytest.raises(Refusal, match="write CSV"):
        OUTPUT_FORMATS["xlsx"].write([(1, LIGHTS)], io.BytesIO(), pytest.fail)


def test_corrections_are_taken_once_outlast_a_load_and_are_undone_together(desk):
    first, second, tides, cellar, _ = desk.rows
    second.update(Edition="3rd ed", Location="Attic")
    tides["Barcode"] = "50"
    new = dict.fromkeys(first, "") | {"Title": "Nets", "Barcode": "60"}
    rows = [first | {"Barcode": "0033"}, new, cellar, cellar, tides, second, first]
    rows += [new | {"Barcode": "61"}, first | {"Year": "2005", "Barcode": "70"}]
    rows = [dict(reversed(row.items())) for row in rows]
    escaped = [[cell.replace("_x0", "_x005F_x0") for cell in row.values()] for row in rows]
    data = xlsx({"Sorted": [list(rows[0]), *escaped]})
    assert desk.load(data, dry_run=True).replaced == 3
    assert 'row 7, record #1: Location "FIC" -> "Attic"' in desk.said
    assert stored(desk.library) == desk.before
    summary = desk.load(data)
    assert (summary.added, summary.replaced, summary.has_losses) == (2, 3, False)
    assert desk.changes() == [
        "250 __$a3rd ed.",
        "852 __$bEAST$cAttic$h823$iLAR$p0032",
        "852 __$bMAIN$cFIC$h823 LAR$p0033",
        "852 __$hGC301 .O2$p50",
    ]
    assert [len(desk.copies(number)) for number in range(1, 6)] == [3, 1, 3, 2, 1]
    after, again = stored(desk.library), desk.load(rows[::-1], "other.csv")
    assert (again.change, again.has_losses) == (None, False)
    assert_sound(desk.library)
    load_records(desk.library, "TT", [LIGHTS, TIDES, QUAYS])
    assert stored(desk.library) == after
    with revising(desk.library, "TT", "ANN", "") as reviser:
        assert reviser.undo(summary.change).kind == "edit"
    assert stored(desk.library) == desk.before


def test_what_a_colleague_changed_since_the_export_stays(desk):
    desk.edit(1, "publisher Pike")
    desk.edit(1, "edition 4th ed.")
    with revising(desk.library, "TT", "BO", "edit") as reviser:
        held = reviser.record(1)
        reviser.replace(1, replace(held, fields=[f for f in held.fields if "0031" not in f.value]))
        reviser.delete(2)
        reviser.delete(3)
    desk.before = stored(desk.library)
    desk.rows[0].update(Place="Leeds", Edition="3rd ed", Location="Roof")
    desk.rows[1]["Location"] = "Attic"
    desk.rows[3]["Title"] = "Keys"
    summary = desk.load()
    assert (summary.size, summary.has_losses) == (1, True)
    assert desk.changes() == [
        "260 __$a[Leeds] :$bPike,$cc1998.",
        "852 __$bEAST$cAttic$h823$iLAR$p0032",
    ]
    assert 'its Edition is not taken: it has become "4th ed" since the export' in desk.said
    assert "its Location is not taken: the record no longer has this copy" in desk.said
    assert '"Keys" has been deleted' in desk.said
    desk.load(prefer_file=True)
    assert desk.changes()[:2] == ["250 __$a3rd ed.", "260 __$a[Leeds] :$bPike,$cc1998."]


def test_a_table_can_be_corrected_further_and_loaded_again(desk):
    desk.rows.append(desk.rows[3] | {"Location": "Roof"})
    desk.rows[0].update(Place="Leds", Barcode="0032", Subjects="Fog; fog ;Ships")
    desk.rows[1]["Barcode"] = "0031"
    desk.load()
    assert desk.load().change is None
    desk.rows[0]["Place"], desk.rows[5]["Location"] = "Leeds", "Loft"
    assert not desk.load().has_losses
    assert Description(stored(desk.library)[1]).place == "Leeds"
    assert [copy[4] for copy in desk.copies(1)] == ["0032", "0031"]
    assert [copy[0] for copy in desk.copies(3)] == ["Cellar", "Cellar", "Loft"]


def test_what_cannot_be_taken_is_named_and_changes_nothing(desk):
    first, second, tides, cellar, other = desk.rows
    rows = [
        first | {"Place": "Leeds", "Year": "soon", "Type": "Map"},
        second | {"Place": "York"},
        second | {"Location": "Attic"},
        tides | {"Title": "", "Barcode": "0031"},
        cellar | {"Location": ""},
        dict.fromkeys(other, "") | {"TMS check": other["TMS check"]},
    ]
    rows.insert(2, second)
    assert desk.load(rows).change is None
    for reason in (
        "changes it in another way",
        "a year has four digits",
        "its Type is not taken",
        "it has the barcode of the row that it was copied from",
        "a record needs a title",
        "record #1 has the barcode 0031 already",
        "that would remove a copy",
    ):
        assert reason in desk.said
    with pytest.raises(BadInput, match="only some of the columns had been sorted"):
        desk.load([tides | {"TMS check": first["TMS check"]}])


def test_csv_as_a_spreadsheet_saves_it_loses_nothing(desk):
    for row in desk.rows[:2]:
        row.update(ID="7", ISBN="306406152", Barcode=row["Barcode"].lstrip("0"))
    desk.rows[0]["Title"] = "Harbour lights a café novel"
    assert desk.load(encoding="cp1252").added == 0
    assert desk.changes() == ["245 10$aHarbour lights$h[text] :$ba café novel /$cby Ann Larch."]
    assert "7 cells that a spreadsheet seems to have altered" in desk.said
    desk.rows[2]["Title"] += " again"
    assert desk.load(encoding="cp1252").change is None
    assert "the file has lost some of its letters" in desk.said


def test_a_row_of_csv_corrects_the_copies_that_it_lists(desk):
    lights, _, quays = rows = rows_in(export(desk.library, "csv"))
    assert desk.load([lights | {"Barcode": "0032"}]).change is None
    assert "its copies must all stay in their order" in desk.said
    lights.update({"Location": "Attic", "Barcode": "0031 | 0032 | 0033", "Call number": "824"})
    lights["Library"] += " | EAST"
    quays["Location"] = "Cellar | Roof"
    assert not desk.load(rows).has_losses
    assert [copy[1:] for copy in desk.copies(1)] == [
        ("Attic", "824", "", barcode) for barcode in ("0031", "0032", "0033")
    ]
    assert [copy[0] for copy in desk.copies(3)] == ["Cellar", "Roof"]


def test_another_catalogues_table_is_a_list_of_books_with_their_copies(desk):
    load_records(desk.library, "UU", [record("001 0007", "245 00$aOther")])
    other = stored(desk.library, "UU")[1]
    desk.rows[0]["Location"] = "Attic"
    rows = [desk.rows[at] for at in (0, 3, 2, 1, 4)]
    assert desk.load(rows, code="UU").added == 3
    assert stored(desk.library, "UU")[1] == other
    assert [copy[1::3] for copy in desk.copies(2, "UU")] == [("Attic", "0031"), ("FIC", "0032")]
    assert desk.load(rows, code="UU").change is None
    assert desk.load(export(desk.library, "csv"), code="VV").added == 3
    assert desk.copies(1, "VV") == desk.copies(1)


def test_rows_find_their_records_after_a_load_that_renumbers_them(desk):
    load_records(desk.library, "TT", [QUAYS, LIGHTS], replace=True)
    desk.before, desk.rows[0]["Edition"] = stored(desk.library), "3rd ed"
    assert desk.load().size == 2
    assert desk.changes() == ["250 __$a3rd ed."]


def test_copied_rows_leave_the_books_of_a_short_list_as_they_are(desk):
    lights = {"Title": "Lights", "Author": "Ann Larch", "Year": "1999", "Barcode": "1"}
    desk.load([lights, lights | {"Title": "Quays", "Year": "2001", "Barcode": "2"}], code="UU")
    lights, quays = rows_in(export(desk.library, "xlsx", "UU"))
    rows = [lights, quays | {"Title": "Keys"}, lights | {"Year": "2005"}]
    rows.append(quays | {"Barcode": "3", "TMS check": ""})
    assert desk.load(rows, code="UU").added == 1
    assert desk.load(rows, code="UU").change is None
    assert [
        (row["Title"], row["Year"], row["Barcode"])
        for row in rows_in(export(desk.library, "csv", "UU"))
    ] == [("Lights", "1999", "1"), ("Keys", "2001", "2 | 3"), ("Lights", "2005", "")]


def test_a_copy_in_a_holdings_record_is_changed_there(desk):
    holdings = record("001 h1", "004 t2", "852 __$bMAIN$cMaps$p90")
    load_records(desk.library, "TT", [replace(holdings, leader="00000nx  a2200000 a 4500")])
    with desk.library.reading("TT", is_public=False) as catalog:
        (row,) = rows_of(2, catalog.record(2))
    desk.before = stored(desk.library)
    assert desk.load([row | {"Location": "Attic"}]).replaced == 1
    assert desk.changes() == ["852 __$bMAIN$cAttic$p90"]


@pytest.mark.parametrize("code_page", ["cp1252", "latin-1", "cp1250", "cp1251", "mac_roman"])
def test_utf8_that_a_spreadsheet_misread_changes_nothing(desk, code_page):
    desk.edit(1, "publisher Žižek à Mādhyamika, Рим")
    text = export(desk.library, "csv").decode(code_page, "replace").replace("\ufffd", "\uf181")
    rows = list(csv.reader(io.StringIO(text.replace("_x0", "_x005F_x0"))))
    summary = desk.load(xlsx({"Sheet": rows}))
    assert (summary.change, summary.has_losses, "new books" in desk.said) == (None, False, False)
    rows[1][rows[0].index("Publisher")] += " Press"
    assert desk.load(xlsx({"Sheet": rows})).change is None
    assert "a spreadsheet has misread some of its letters" in desk.said


def test_both_rows_that_disagree_are_named_and_a_deleted_record_is_not_counted(desk):
    with revising(desk.library, "TT", "BO", "edit") as reviser:
        reviser.delete(3)
    desk.rows[0]["Year"], desk.rows[1]["Year"] = "1901", "1902"
    summary = desk.load()
    assert (summary.size, summary.unchanged, desk.said.count("in another way")) == (2, 1, 2)
