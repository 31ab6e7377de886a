"""URBANDOC's searches, decks and sessions. The references are model-written."""

import random
import re
from html.parser import HTMLParser

import pytest

from commands.urbandoc import term_cards
from commands.urbandoc.answering import answer, answer_cards
from commands.urbandoc.input_cards import joined
from commands.urbandoc.reference import library_print, sort_key
from commands.urbandoc.renaming import rename
from commands.urbandoc.request_cards import requests_in
from commands.urbandoc.requests import BadRequest
from commands.urbandoc.update import update
from store.errors import Refusal
from store.loading.checking import check
from store.loading.report import Observer
from store.loading.revising import revising
from tests.support.clients import SshPipe
from tests.support.dialogues import follow
from tests.support.records import iso2709, load_records, record, stored
from tests.support.shell import failure, tms


def reference(number, *subjects, year=1968, entered="690501", more=()):
    fields = (f"650 _4$a{one.replace('--', '$x')}" for one in subjects)
    return record(
        f"001 {number}",
        f"008 {entered}s{year}{'':29}",
        f"100 1_$aAuthor of {number}",
        f"245 10$aTitle of {number}",
        "260 __$aBoston",
        *fields,
        *more,
    )


def term_set(number, term, *more, code="1"):
    cards = [f"{term:72}{number:04}  {'1' if term.endswith('$') else ' '}{code}"]
    return (
        "\n".join(
            cards
            + [
                f"{text:72}{number:04}{at}  {' ' if text[0] in '* ' else '4'}"
                for at, text in enumerate(more, 1)
            ]
        )
        + "\n"
    )


TERMS = (
    "".join(
        term_set(number, *cards)
        for number, cards in enumerate(
            [
                ("*WATER", "D  WATER POLLUTION", "R  SOIL", "Of every kind."),
                ("*WATER POLLUTION",),
                ("*SOIL",),
                ("*DIRT", "*SOIL"),
                ("*PARKS AND RECREATION", f"{'':24}*SOIL"),
                ("#REPORTS",),
                ("*-BOSTON.", "*0CENSUS-25"),
                ("*0CENSUS-25",),
            ]
        )
    )
    + term_set(20, "MUNICIPAL", code="3")
    + term_set(21, "STATE-MUNICIPAL", code="3")
)


def changed(library, job, *arguments, **options):
    with revising(library, "TT", "tester", "a test", **options) as reviser:
        return job(reviser, *arguments)


def hits(library, text):
    with library.reading("TT") as catalog:
        return [catalog.record(number).control("001") for number in answer(catalog, text).hits]


def deck_answer(library, deck):
    ((_, request),) = requests_in(deck)
    if isinstance(request, BadRequest):
        raise request
    with library.reading("TT") as catalog:
        return answer_cards(catalog, request)[0]


def test_example_a_revisions(library):
    fillers = [f"TERM {number}" for number in range(11)]
    load_records(
        library,
        "TT",
        [
            reference("OSTPLMC69MO", *fillers),
            reference("BASPOPA69FPES", *fillers[:9], "STATISTICS"),
            reference("LINDIMAMP68HR", *fillers[:5], "RENEWAL", "GLOSSARIES"),
        ],
    )
    deck = """OSTPLMC69MO   0560A2  *INTERLOCAL COOPERATION             MUNICIPAL
BASPOPA69FPES 0600A312N STATIS    BY-CITY
LINDIMAMP68HR 0530D208*RENEWAL"""
    done = changed(library, update, deck)
    assert (done.lines, done.revised) == ([], 3)
    for line in (
        "RANK014 *INTERLOCAL COOPERATION/001/QUAL001 MUNICIPAL",
        "RANK012 *STATISTICS/001/QUAL001 BY-CITY/",
        "RANK008 *GLOSSARIES",
    ):
        assert line in "\n".join(done.references)


def test_example_b_expansion_and_keys(library):
    counts = {"ALPHA": 155, "BETA": 200, "GAMMA": 14, "DELTA": 300, "EPSILON": 1}
    load_records(
        library,
        "TT",
        [reference(at, *(term for term in counts if at < counts[term])) for at in range(300)],
    )
    table = "".join(f"0105{symbol}*{term}\n" for symbol, term in zip("ABCDE", counts, strict=True))
    for equation, expansion in {
        "A*(B+D)": "A*B+A*D",
        "A*C/E": "C*A/E",
        "A/(B+D)": "A/B/D",
        "A/(B*D)": "A/B+A/D",
    }.items():
        found = deck_answer(library, f"0100R{equation}\n0101T\n0102T\n0103F/B,/Y,/D,/A\n{table}")
        assert found.request.startswith(expansion + " = ")
        assert found.notices == ["Extra terms in the term table"]
    lines = ["LEXINGTON-FAYETTE CO., KY. PLANNING COM-", "MISSION GEOGRAPHIC UNITS PLAN"]
    assert (
        sort_key(joined(lines))
        == sort_key(" ".join(lines))
        == "LEXINGTON-FAYETTE CO KY PLANNING COMMISSION GEOGRAPHIC UNITS PLAN"
    )


HEAD = "0101TCUNY R00001    7103 WATER STUDY\n0103F/B,/N,/D,/001,021\n"


def test_example_c_and_a_bad_request_beside_it(library, tmp_path):
    load_records(
        library,
        "TT",
        [
            reference("D", "WATERFRONTS"),
            reference("B", "WATER POLLUTION", year=1967),
            reference("A", "STATISTICS"),
            reference("C", "STATISTICS--BY-CITY"),
        ],
    )
    deck = HEAD + "0104R(*WATER$ * #DATES .GE. PUBLICATION 1968 + *STATISTICS .NE. BY-CITY)\n"
    (tmp_path / "deck").write_text("0001TNO MORE\n" + deck)
    done = tms(tmp_path, "urbandoc", "search", "TT", "--deck", tmp_path / "deck")
    assert done.returncode == 1
    assert done.stdout.startswith(
        "REQUEST 00 REJECTED: No Format Card\n\nREQUEST 01  WATER STUDY\n"
    )
    assert done.stdout.endswith(
        "2 hits\n\n"
        + "".join(f"{one}\n   Author of {one}\n   Title of {one}\n   Boston\n\n" for one in "AD")
    )


@pytest.mark.parametrize(
    ("deck", "message"),
    [
        (HEAD, "No Request Card"),
        (HEAD + "0104X(*A)", "Invalid card codes"),
        (HEAD + "0102R(*A)", "Card sequence error"),
        (HEAD + "0104F/B,/N,/D,/A\n0105R(*A)", "More than one Format Card"),
        (HEAD.replace("001,021", "012") + "0104R(*A)", "Error in Format Card"),
        (HEAD + "0104R*A", "must begin with a left"),
        (HEAD + "0104R(*A", "Last character"),
        (HEAD + "0104R((*A)", "Unequal number"),
        (HEAD.replace("/B", "/D") + "0104R(A)", "No parentheses permitted"),
        (HEAD.replace("/B", "/M") + "0104R(*A)", "Mixed Search"),
        (HEAD + "".join(f"01{at:02}R(\n" for at in range(4, 25)), "20 'R' cards"),
        *(
            (HEAD + f"0104R({text})", "bad term")
            for text in ("*A$B", "*A .EQ.", "*A *B", "*" + "A" * 24, "#DATES", "*A + ", "*A .GT. B")
        ),
        ("0100RA * B\n0101T\n0102T\n0103F/B,/N,/D,/A", "Request wrong"),
        ("0100RA*B\n0101T\n0102T\n0103F/B,/N,/D,/A\n0105A*X", "Insufficient term table"),
        ("0100RA\n0101T\n0103F/B,/N,/D,/A", "Wrong number of title"),
        (
            "0100R"
            + "*".join(["(A+B)"] * 8)
            + "\n0101T\n0102T\n0103F/B,/N,/D,/A\n0105A*X\n0105B*Y",
            "Exceeds CFS",
        ),
    ],
)
def test_bad_request_cards(library, deck, message):
    load_records(library, "TT", [reference("A", "SOIL")])
    with pytest.raises(BadRequest, match=message):
        deck_answer(library, deck)


def test_random_requests_agree_with_a_brute_force_scan(library):
    chance, terms, subs = (
        random.Random(1971),
        [
            "Water",
            "Waterfronts",
            "Water supply",
            "Soil",
            "Parks and recreation",
            "Mercury (Planet)",
            "C++",
        ],
        ["Law", "Laws", "By-city"],
    )
    facts = [
        (
            [
                (chance.choice(terms), chance.sample(subs, chance.randint(0, 2)))
                for _ in range(chance.randint(0, 4))
            ],
            chance.randint(1965, 1970),
            sorted(chance.sample(range(1900, 1910), 2)),
        )
        for _ in range(200)
    ]
    load_records(
        library,
        "TT",
        [
            reference(
                at,
                *("--".join([term, *some]) + "." for term, some in subjects),
                year=year,
                more=[f"045 2_$bd{first}$bd{last}"],
            )
            for at, (subjects, year, (first, last)) in enumerate(facts)
        ],
    )

    def request(depth):
        if depth and chance.random() < 0.7:
            (a, left), (b, right) = request(depth - 1), request(depth - 1)
            sign, combine = chance.choice(
                [
                    ("*", set.__and__),
                    ("and", set.__and__),
                    ("+", set.__or__),
                    ("OR", set.__or__),
                    ("/", set.__sub__),
                    ("not", set.__sub__),
                ]
            )
            return f"({a} {sign} {b})", combine(left, right)
        if chance.random() < 0.25:
            relation, test = chance.choice(
                [
                    ("GE", int.__ge__),
                    ("LT", int.__lt__),
                    ("EQ", int.__eq__),
                    ("GT", int.__gt__),
                    ("LE", int.__le__),
                ]
            )
            if chance.random() < 0.5:
                return f"#DATES .{relation}. PUBLICATION 1968", {
                    at for at, fact in enumerate(facts) if test(fact[1], 1968)
                }
            return f"#DATES .{relation}. CONTENT 1905", {
                at
                for at, fact in enumerate(facts)
                if any(test(year, 1905) for year in range(fact[2][0], fact[2][1] + 1))
            }
        term, relation, sub = (
            chance.choice([*terms, "WATER$"]),
            chance.choice(["", "EQ", "NE"]),
            chance.choice([*subs, "LAW$"]),
        )

        def fits(text, wanted):
            return text.upper().startswith(wanted[:-1]) if wanted.endswith("$") else text == wanted

        def meets(subjects, own):
            has = any(fits(one, sub) for text, some in subjects if text == own for one in some)
            return fits(own, term) and {"": True, "EQ": has, "NE": not has}[relation]

        found = {
            at
            for at, (subjects, *_) in enumerate(facts)
            if any(meets(subjects, own) for own, _ in subjects)
        }
        return chance.choice(["", "*"]) + term + f" .{relation}. {sub}" * bool(relation), found

    for text, wanted in (request(3) for _ in range(300)):
        assert set(map(int, hits(library, text))) == wanted, text


NEW = """NEWDOC69      0010A1  ENTRY DATE 05/69
NEWDOC69      0060A2  #REPORTS
NEWDOC69      0130A2  #DATES 1968 196905 1960 1950
NEWDOC69      0170A2  #GEO
NEWDOC69      0180A2  *-BOSTON.
NEWDOC69      0510A2SH*WATER                              MUNICIPAL
NEWDOC69      0520A3XX            STATE-MUNICI
NEWDOC69      0530A2  *DIRT
NEWDOC69      1010A501DOE, J.
NEWDOC69      2040A511WATER IN THE COM-
NEWDOC69      2050A511   MONWEALTH
NEWDOC69      3010A521BOSTON, 1968.
"""


@pytest.fixture
def centre(library):
    """A catalogue with a thesaurus."""
    load_records(library, "TT", [reference("OLD", "WATER POLLUTION", "Dirt.", "Slime")])
    assert changed(library, term_cards.apply, TERMS).lines == []
    return library


def test_a_new_reference_is_validated_and_found(centre):
    done = changed(centre, update, NEW)
    assert [line[1:] for line in done.lines] == [
        ("0530", "XXX", "Substitute term used", "DIRT => SOIL")
    ]
    with centre.reading("TT") as catalog:
        assert [
            line.strip() for line in library_print(2, catalog.record(2), catalog.thesaurus)
        ] == [
            "NEWDOC69  ENTRY 05/69",
            "RANK001 -#NEWDOC69/000/",
            "RANK002 #REPORTS/000/",
            "RANK003 #DATES/003/QUAL001 PUBLICATION 1968/QUAL002 ENTRY 196905/QUAL003 CONTENT 1950-1960/",
            "RANK004 #GEO/000/",
            "RANK005 *-BOSTON./000/",
            "RANK006 *WATER/002/QUAL001 MUNICIPAL/QUAL002 STATE-MUNICIPAL/",
            "RANK007 *SOIL/000/",
            *(
                "01 DOE, J.",
                "11 WATER IN THE COMMONWEALTH",
                "21 BOSTON, 1968.",
                "97 BOSTON",
                "99 WATER",
            ),
        ]
    for text in (
        "dirt",
        "*0CENSUS-25",
        "*-BOSTON.",
        "#GEO",
        "-#NEWDOC69",
        "#REPORTS",
        "water*(soil+x)",
        "#DATES .EQ. CONTENT 1955",
    ):
        assert hits(centre, text) == ["NEWDOC69"], text
    assert hits(centre, "NT(water)") == ["OLD", "NEWDOC69"]
    assert list(check(centre, "TT", Observer())) == []


@pytest.mark.parametrize(
    ("card", "code"),
    [
        ("NEWDOC69      0540X2  *SOIL", "08"),
        ("NEWDOC69      0540A4  *SOIL", "09"),
        ("NEWDOC69      0540A1", "10"),
        ("NEWDOC69      1540A2  *SOIL", "11"),
        ("NEWDOC69      0540A2  SOIL", "13"),
        ("NEWDOC69      0190A2  *BOSTON.", "15"),
        ("NEWDOC69      0540A3  N SOIL      MUNICIPAL", "17"),
        ("NEWDOC69      4000A512TEXT", "21"),
        ("NEWDOC69      0540A2  *MUD", "X01"),
        ("NEWDOC69      0540A2  #WATER POLLUTION", "X02"),
        ("NEWDOC69      0540A2  *MUNICIPAL", "X03"),
        ("NEWDOC69      0540A2  *SOIL", "027"),
        ("NEWDOC69      0540A2  #DATES 19X8", "031"),
        ("NEWDOC69      9010A599MUD", "X99"),
        ("OLD           0010A1", "005"),
        ("NONE          0540A2  *SOIL", "006"),
        ("OLD           0540A303N SOIL      MUNICIPAL", "017"),
        ("OLD           0540D303N WATER     MUNICIPAL", "021"),
        ("OLD           0540D209*WATER", "024"),
        ("OLD           2040D523NOTHIN", "013"),
    ],
)
def test_a_bad_card_is_listed_and_the_rest_go_on(centre, card, code):
    done = changed(centre, update, NEW + card)
    assert code in [line.code for line in done.lines]
    assert (done.added, done.revised) == (1, 0)


@pytest.mark.parametrize(
    ("cards", "code"),
    [
        (f"{'*MUD':72}00301  1\n", "T01"),
        (term_set(30, "*MUD", code="7"), "T02"),
        (term_set(30, "*"), "T03"),
        (term_set(30, "*M$D"), "T04"),
        (term_set(30, "*MUD", " SOIL"), "T05"),
        (term_set(30, "*1960 CENSUS"), "T07"),
        (term_set(30, "*MUD", code="J"), "T51"),
        (term_set(30, "*WATER POLLUTION", code="J"), "T51"),
        (term_set(30, "*SOIL"), "T52"),
        (term_set(30, "*CLAY"), "T54"),
        (term_set(30, "*ZON$") + term_set(31, "*ZONING"), "T55"),
        (term_set(30, "*WAT$"), "T56"),
        (term_set(30, "*MUD", "U  WATER POLLUTION", "D  WATER"), "X01"),
        (term_set(30, "#REPORTS", code="J"), "DEL"),
    ],
)
def test_a_bad_term_set_is_listed_and_the_rest_go_on(centre, cards, code):
    applied = changed(centre, term_cards.apply, term_set(29, "*CLAY") + cards)
    assert [line.code for line in applied.lines if line.code != "XXX"] == [code]
    assert applied.added


def state(library):
    with library.reading("TT") as catalog:
        return stored(library), list(catalog.thesaurus)


def test_every_change_can_be_undone_and_a_dry_run_makes_none(centre):
    jobs = [
        (update, NEW),
        (rename, "water", "Aqua"),
        (update, "OLD               D1"),
        (term_cards.apply, term_set(1, "*DIRT", code="J")),
    ]
    states = []
    for job in jobs:
        states.append(state(centre))
        changed(centre, *job, keep=False)
        assert state(centre) == states[-1]
        changed(centre, *job)
        assert state(centre) != states[-1]
    with pytest.raises(Refusal, match="changed since"):
        changed(centre, lambda reviser: reviser.undo(2))
    for before in reversed(states):
        changed(centre, lambda reviser: reviser.undo())
        assert state(centre) == before
        assert list(check(centre, "TT", Observer())) == []


def test_a_rename_that_fails_changes_nothing(library):
    load_records(library, "TT", [reference(at, "Cookery--History.") for at in range(2500)])

    def failing(reviser):
        rename(reviser, "cookery", "Cooking")
        raise Refusal("stop")

    with pytest.raises(Refusal):
        changed(library, failing)
    assert len(hits(library, "cookery")) == 2500
    assert changed(library, rename, "cookery", "Cooking").changed == 2500
    assert (len(hits(library, "cookery")), len(hits(library, "cooking .eq. history"))) == (0, 2500)


def test_the_thesaurus_outlives_a_replacement(centre):
    load_records(centre, "TT", [reference("NEW", "SOIL")], replace=True)
    assert hits(centre, "dirt") == ["NEW"]


def test_check_and_saved_requests_in_the_shell(centre, tmp_path):
    def run(*arguments):
        return tms(tmp_path, "urbandoc", *arguments)

    (tmp_path / "in.mrc").write_bytes(
        iso2709(reference("F1", "Dirt.", "Slime"), record("001 F2", "650 _4$aSOIL"))
    )
    done = run("check", "TT", tmp_path / "in.mrc", "--fix", tmp_path / "out.mrk", "--format", "csv")
    assert done.returncode == 1
    assert [line.split(",")[:2] for line in done.stdout.splitlines()[1:]] == [
        ["F1", "XXX"],
        ["F1", "X01"],
        ["F2", "02"],
        ["F2", "03"],
    ]
    assert "$aSOIL.\n" in (tmp_path / "out.mrk").read_text()
    load_records(centre, "TT", [reference("LATER", "WATER", entered="010203")])
    assert run("search", "TT", "NT(WATER)", "--save", "wet", "--count").stdout == "2\n"
    assert run("search", "TT", "--saved", "wet", "--since", "2001-02", "--count").stdout == "1\n"
    assert "is no date" in failure(run("search", "TT", "--saved", "wet", "--since", "May"))
    assert "at column 8" in failure(run("search", "TT", "WATER +"))
    assert re.search(r"Slime +unlisted +1 +\S+ +OLD", run("postings", "TT", "--detail").stdout)


class Links(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.ids, self.targets = set(), set(), set()
        self.feed(text)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        for name, value in attributes:
            {"id": self.ids, "href": self.targets, "src": self.targets}.get(name, set()).add(value)


def test_publish(centre, tmp_path):
    load_records(
        centre,
        "TT",
        [reference("<script>", "PARKS AND RECREATION", "<img src=x>", more=["651 _4$aBoston"])],
    )
    page = Links(tms(tmp_path, "urbandoc", "publish", "TT", "--html").stdout)
    assert len(page.targets) > 8
    assert page.targets <= {f"#{one}" for one in page.ids}
    assert page.tags.isdisjoint({"script", "img", "link"})
    text = tms(tmp_path, "urbandoc", "publish", "TT").stdout
    assert "SOIL\n   <script>  Author of <script>. Title of <script>\n   OLD  Author of OLD" in text
    assert "INPUT INDEX - INDEX OF PLACES\n\nBoston  <script>" in text
    paged = tms(
        tmp_path, "urbandoc", "publish", "TT", "--columns", 2, "--page-depth", 10, "--first-page", 7
    ).stdout
    assert paged.split("\n")[0].endswith("PAGE 7")
    assert max(page.count("\n") for page in paged.split("\f\n")) == 10


@pytest.fixture
async def catalogers(accounts, server, logged_in):
    return [
        await logged_in(SshPipe(name), server, "urbandoc demo")
        for name in ("cataloger", "operator")
    ]


async def test_a_catalogers_dialogue_shows_at_once_in_every_program(catalogers, user):
    await follow(
        catalogers[0],
        [
            ("term add Dreams; for Oneirics; note Of the night", "Dreams is added"),
            ("term add Nightmares", "is added"),
            ("link nightmares u dreams", "both ways"),
            ("link dreams u nightmares", "would make a cycle"),
            (
                "term oneirics",
                "For oneirics use",
                "*Dreams",
                "D  narrower: Nightmares",
                "Of the night",
            ),
            ("tree dreams", "Dreams\n. Nightmares"),
            ("permute night", "Nightmares"),
            ("term delete dreams", "T51"),
            ("enter doc1", "PERSONAL AUTHOR"),
            *((line,) for line in ("Doe, J.", "", "Bad nights", "Boston, 1970", "")),
            ("nightmars", "X01 Invalid term", "Near terms: Nightmares"),
            ("nightmares--Causes",),
            ("", "RANK003 *Nightmares/001/QUAL001 Causes/"),
            ("post", "doc1 is posted"),
            (
                "find nt(oneirics) * #dates .eq. publication 1970",
                "oneirics => Dreams",
                "Bad nights",
            ),
            ("index title", "Bad nights  doc1"),
            ("save mine", "for everyone"),
            ("rename nightmares = Bad dreams --dry-run", "1 reference changed", "dry run"),
            ("delete doc1", "is deleted"),
            ("undo", "delete doc1"),
            ("history doc1", "CATALOGER", "undo change", "delete doc1", "enter doc1"),
            ("deck", "cards"),
            *((line,) for line in (HEAD + "0104R(*NIGHT$)").split("\n")),
            ("", "REQUEST 01  WATER STUDY", "Bad nights"),
        ],
    )
    await follow(
        user,
        [
            ("cimaron2 demo 'su/nightmares--causes'", "001 RECORD"),
            ("none",),
            ("'su/oneirics'", "THE THESAURUS PREFERS 'SU/Dreams'"),
            ("//exit",),
            ("browser2 demosu1", "KEY"),
            ("g dreams", "Dreams", "see also Nightmares"),
            ("g onei", "Oneirics, see Dreams"),
            ("//exit",),
            ("intrex demo skip",),
            ("s oneirics", "The thesaurus prefers Dreams"),
        ],
    )


async def test_the_second_to_revise_is_told_and_loses_nothing(catalogers):
    first, second = catalogers
    await first.enter_lines("revise #1", "add Alpha")
    await second.enter_lines("revise #1", "add Beta", "text 23 An abstract.")
    assert "is posted" in await first.enter_line("post")
    await follow(
        second,
        [
            ("post", "NOT POSTED", "by CATALOGER at", "*Alpha", "*Beta", "An abstract"),
            ("post", "is posted"),
            ("find alpha * beta", "1 hit"),
        ],
    )
    await second.enter_lines("revise #1", "add Gamma")
    await first.enter_line("delete #1")
    await follow(
        second,
        [("post", "has been deleted"), ("post", "is posted"), ("find gamma * alpha", "1 hit")],
    )


@pytest.mark.parametrize("name", ["guest", "reader"])
async def test_a_guest_or_reader_changes_nothing(home, accounts, server, logged_in, name):
    client = await logged_in(SshPipe(name), server, "urbandoc demo", "find dreams")
    for line in (
        "enter",
        "revise #1",
        "delete #1",
        "rename dreams = x",
        "term add x",
        "link a u b",
        "unlink a u b",
        "undo",
    ):
        assert "Only a cataloger" in await client.enter_line(line), line
    assert "Only a cataloger" in await client.enter_lines("deck", "X                 D1", "")
    await follow(client, [("save mine", "for you"), ("run mine since 1960", "hits")])
    with home.reading("DEMO") as catalog:
        assert (catalog.changes(), catalog.attachment("urbandoc requests")) == ([], "")
