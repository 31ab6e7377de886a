"""Labels and cards as a browser prints them and a scanner reads them; and numbering copies."""

import re
import subprocess
from datetime import date, timedelta
from pathlib import Path

import pytest

from store.describing.description import Description
from store.paper.sheets import SHEETS
from tests.support.records import load_records, record

NAMES = [
    "Οδύσσεια του Ομήρου",
    "Война и мир",
    "ألف ليلة وليلة",
    "红楼梦",
    "<b>WWW</b> " + "MW" * 20,
]
BARCODES = ["99123456", "0042", "31234000123456", "AB-12/c", "7"]
BOOKS = "Title,Author,Barcode,Call number\n" + "".join(
    f"{name} {'and so on ' * at * 3},Larch,{barcode},QA76.{at} .D3 C55 2001\n"
    for at, (name, barcode) in enumerate(zip(NAMES, BARCODES, strict=True))
)
# The first label's corner and the pitch of the columns, in millimetres, as the makers give them.
MEASURES = {
    "L7160": (7.2, 15.15, 66.04),
    "L7651": (4.7, 10.7, 40.64),
    "C32011": (15, 13.5, 95),
    "5160": (4.76, 12.7, 69.85),
    "5167": (7.62, 12.7, 52.07),
    "5371": (19.05, 12.7, 88.9),
}
# For each label: where it is, whether anything sticks out, and the quiet zone in narrowest bars.
MEASURING = """[...document.querySelectorAll('.label')].map(label => {
    const box = label.getBoundingClientRect(), sheet = label.parentNode.getBoundingClientRect();
    const svg = label.querySelector('svg'), bars = svg?.getBoundingClientRect(), mm = 25.4 / 96;
    const lines = label.querySelector('.lines');
    return {
        left: (box.left - sheet.left) * mm, top: (box.top - sheet.top) * mm,
        fits: [...label.children].map(part => part.getBoundingClientRect()).every(part =>
            part.top >= box.top && part.bottom <= box.bottom && part.right <= box.right)
            && !(lines && lines.scrollWidth > lines.clientWidth + 1),
        quiet: svg && (bars.left - box.left) / bars.width * svg.viewBox.baseVal.width,
        height: svg && bars.height * mm,
    };
})"""


async def test_what_is_printed_fits_its_sheet_and_scans(school, browser, installed):
    school.load(BOOKS)
    cards = [school.enrol(f"P10{at}", name, "7B").card for at, name in enumerate(NAMES)]
    jobs = [(["cards"], name, cards) for name in ("C32011", "5371")]
    for name in ("L7160", "L7651", "5160", "5167"):
        jobs += [(["labels", "MAIN", "--all"], name, BARCODES)]
        jobs += [(["labels", "MAIN", "--all", "--spine"], name, [])]
    page = await browser.new_page()
    for command, name, wanted in jobs:
        sheet, (left, top, pitch) = SHEETS[name], MEASURES[name]
        school.run("desk", *command, "--sheet", name, "--start", sheet.size, "-o", "a.html")
        await page.goto((school.folder / "a.html").as_uri())
        labels = await page.evaluate(MEASURING)
        assert all(label["fits"] for label in labels), (command, name)
        assert [labels[1]["left"], labels[1]["top"], labels[2]["left"], labels[0]["top"]] == (
            pytest.approx([left, top, left + pitch, sheet.paper[1] - top - sheet.height], abs=0.1)
        )
        if wanted:
            assert all(label["quiet"] >= 10 and label["height"] >= 4.5 for label in labels)
            await page.pdf(path="a.pdf", prefer_css_page_size=True)
            assert scanned(installed, "a.pdf") == sorted(wanted), name
            if name == "C32011":
                text = output_of(installed("pdftotext"), "a.pdf", "-")
                assert text.count("\f") == 2
                assert all(word in text for word in ("Ομήρου", "Война", "红楼梦", "<b>WWW</b>"))


def output_of(*command):
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout


def scanned(installed, pdf):
    """Only the foot of the first sheet and the head of the second have labels."""
    for page, top, height in (("1", "2400", "1108"), ("2", "0", "1500")):
        area = ["-f", page, "-singlefile", "-y", top, "-H", height]
        output_of(installed("pdftoppm"), "-r", "300", "-gray", *area, pdf, page)
    options = ["-q", "--raw", "-Sdisable", "-Scode128.enable", "-Sx-density=0", "-Sy-density=8"]
    return sorted(output_of(installed("zbarimg"), *options, "1.pgm", "2.pgm").split())


def printed(name="a.html"):
    return re.findall('class="code">(.*?)<', Path(name).read_text())


def barcodes(school, code="MAIN"):
    with school.home.reading(code) as catalog:
        works = [Description(own) for _, own in catalog.records(catalog.everything())]
    return {
        work.title: [copy.barcode for copy in work.copies] for work in works if work.title[0] != "["
    }


def test_what_cannot_be_printed_is_left_out_by_name(school):
    school.load(f"Title,Barcode,Call number\nFog,Ж12,{'X' * 60}\nMist,{'ab' * 12},\nRain,5,F RAI\n")
    told = school.run("desk", "labels", "MAIN", "--all", "-o", "a.html", status=1)
    assert "Left out Fog (Ж12): a barcode cannot hold Ж12" in told
    assert f"the barcode {'ab' * 12} is too long for sheet L7651" in told
    assert printed() == ["5"]
    told = school.run("desk", "labels", "MAIN", "--all", "--spine", "-o", "a.html", status=1)
    assert "XXX is too long for sheet L7651" in told and "it has no call number" in told


@pytest.mark.parametrize(
    ("options", "fault"),
    [
        ("--all -o a.pdf", "the ending .pdf names no format"),
        ("--all --start 66 -o a.html", "has only 65 labels"),
        ("--all --find fog -o a.html", "Say which copies"),
        ("--find zebra -o a.html", "nothing to print"),
    ],
)
def test_a_refusal_numbers_nothing(school, options, fault):
    school.load("Title,Author\nFog,Larch\n")
    assert fault in school.run("desk", "labels", "MAIN", *options.split(), status=2)
    assert barcodes(school) == {"Fog": []} and not list(school.folder.glob("a.*"))


def test_no_number_clashes_or_is_given_twice(school):
    school.load("Title,Author,Barcode\nSleet,Alder,30000002\n", code="OTHER")
    school.load("Title,Author,Barcode,Copies\nFog,Larch,30000001,2\nMist,Birch,,\n")
    school.enrol("030000004", "Ada")
    told = school.run("desk", "labels", "MAIN", "--unnumbered", "-o", "a.html")
    assert barcodes(school) == {"Fog": ["30000001", "30000003"], "Mist": ["30000005"]}
    assert printed() == ["30000003", "30000005"]
    school.run("undo", "MAIN", re.search(r"tms undo MAIN (\d+)", told)[1])
    assert barcodes(school) == {"Fog": ["30000001", ""], "Mist": []}
    school.run("desk", "labels", "MAIN", "--find", "mist", "-o", "a.html")
    assert barcodes(school) == {"Fog": ["30000001", ""], "Mist": ["30000006"]}


# Each row as it was, as it is later, and how many of its copies then have no barcode.
ROWS = [
    ("Harbour lights,Larch,1998,Fiction,3,", "Harbour lights,Larch,1998,Cellar,3,", 0),
    ("Tides and currents,Birch,2004,,,", "Tides and currents,Birch,2004,Study,,", 0),
    ("Fog signals,Oak,2001,,,", "Fog signals,Oak,2001,,2,", 1),
    ("Knots,Elm,1990,Study,2,", "Knots,Elm,1990,Study,3,", 1),
    ('Coast pilot,"Alder, Rosa",1987,Study,1,', 'Coast pilot,"Alder, Rosa",1988,Study,1,', 0),
    ("Sea birds,Yew,2010,,,", "Sea birds,Yew,2010,Hall,,{}", 0),
    ("Whales,Ash,2011,Hall,,", "Whales,Ash,2011,Hall,,{}", 0),
    ("Shells,Fir,2012,,,", "Shells,Fir,2012,,,", 0),
]


@pytest.mark.parametrize("options", [[], ["--replace"]])
def test_the_numbers_outlast_the_librarys_own_spreadsheet(school, options):
    header = "Title,Author,Year,Location,Copies,Barcode"
    school.load(sheet := "\n".join([header, *(old for old, _, _ in ROWS)]))
    school.run("desk", "labels", "MAIN", "--all", "-o", "a.html")
    given = barcodes(school)
    assert [len(own) for own in given.values()] == [3, 1, 1, 2, 1, 1, 1, 1]
    assert "corrections" not in school.load(sheet, *options)
    assert barcodes(school) == given
    pairs = list(zip(given.items(), ROWS, strict=True))
    later = [new.format(*own) for (_, own), (_, new, _) in reversed(pairs)]
    for _ in range(2):
        assert "corrections" not in school.load("\n".join([header, *later]), *options)
        assert {title: sorted(own) for title, own in barcodes(school).items()} == {
            title: [""] * bare + own for (title, own), (_, _, bare) in pairs
        }
    assert "Cellar" in school.run("desk", "weed", "MAIN")


def test_copies_are_numbered_in_their_own_layout_and_holdings_records(school):
    koha = record("001 1", "245 00$aFog", "952 __$aMAIN$oF FOG", "952 __$01$aMAIN$oF FOG")
    load_records(school.library, "KOHA", [koha])
    held = record("001 h1", "004 2", "852 __$bEAST$hF MIS")
    held = type(held)(held.leader[:6] + "x" + held.leader[7:], held.fields)
    load_records(school.library, "MAIN", [record("001 2", "245 00$aMist"), held])
    for code in ("KOHA", "MAIN"):
        school.run("desk", "labels", code, "--all", "-o", "a.html")
        assert len(printed()) == 1
    assert barcodes(school, "KOHA") == {"Fog": ["30000001", ""]}  # the second is withdrawn
    assert barcodes(school) == {"Mist": ["30000002"]}
    Path("shelf.txt").write_text("30000001\n30000002\n")
    school.run("desk", "stock", "scan", "shelf.txt")
    assert "Unknown" not in school.run("desk", "stock", "report")


def test_unimarc_copies_are_numbered_and_found(school):
    marks = ["899 __$aNLR$j97-3", "899 __$aNLR$j97-3", "852 __$aBN$j12"]
    books = [record("001 1", "200 1_$aFog", *marks), record("001 2", "200 1_$aMist")]
    load_records(school.library, "MAIN", books)
    school.run("desk", "labels", "MAIN", "--all", "-o", "a.html")
    assert sorted(printed()) == [f"3000000{n}" for n in range(1, 5)]
    Path("shelf.txt").write_text("\n".join(printed()))
    assert "4 barcodes.\n" in school.run("desk", "stock", "scan", "shelf.txt")


def test_copies_are_chosen_by_file_and_by_when_they_came(school):
    school.load("Title,Author,Barcode\nFog,Larch,11\nFog,Larch,12\nMist,Birch,13\n")
    school.load("Title,Author,Barcode\nFog,Larch,14\nSleet,Oak,\n", name="new.csv")
    school.run("desk", "labels", "MAIN", "--since", date.today(), "-o", "a.html")
    assert sorted(printed()) == ["14", "30000001"]
    later = date.today() + timedelta(1)
    assert "nothing" in school.run("desk", "labels", "MAIN", "--since", later, "-o", "b", status=2)
    Path("some.txt").write_text("12\n")
    school.run("desk", "labels", "MAIN", "--numbers", "some.txt", "-o", "a.html")
    assert printed() == ["12"]


@pytest.mark.parametrize("sheet", ["L7651", "5167"])
def test_a_label_says_to_which_room_it_goes(school, sheet):
    school.load("Title,Author,Location,Call number\nHymns,Oak,Nave,264\nHymns,Oak,Vestry,264\n")
    school.run("desk", "labels", "MAIN", "--all", "--sheet", sheet, "-o", "labels.html")
    page = (school.folder / "labels.html").read_text()
    assert "Nave" in page and "Vestry" in page
