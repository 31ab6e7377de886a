"""People and bodies, in lists and as a cataloger types them. The cells are model-written."""

import pytest

from store.amending.lines.parts import as_heading
from store.editing import blank_record, fields_of, with_part
from store.formats import name_headings
from store.formats.name_headings import heading
from store.formats.people import people_in
from tests.support.lists import load_list
from tests.support.records import read, record, stored

BODIES = [
    *("World Bank", "United Nations", "World Health Organization", "WORLD BANK", "UNESCO"),
    *("Food and Agriculture Organization", "Pike & Sons", "Pike, Inc.", "Bank of England"),
    *("Friends of the Old Harbour", "University of California, Berkeley", "The Quaysiders"),
    *("Statistisches Bundesamt", "Naciones Unidas", "New Zealand", "John Pike & Sons Ltd"),
    *("U.S. Fish and Wildlife Service", "Bill and Ann Larch Foundation", "Great Britain. Treasury"),
    *("Badan Pusat Statistik", "Tim Penyusun", "Türk Dil Kurumu", "Polska Akademia Nauk"),
    *("Российская академия наук", "منظمة الصحة العالمية", "中国社会科学院", "日本図書館協会"),
]


def filed(cell):
    """Each name, with braces for a body and its role after a colon."""
    made = [(heading(name), role) for name, role in people_in(cell)]
    return "; ".join(
        (name.name if name.is_person else f"{{{name.name}}}") + (role and f": {role}")
        for name, role in made
    )


@pytest.mark.parametrize("name", BODIES)
def test_a_body_is_filed_as_it_stands(name):
    assert filed(name) == f"{{{name}}}"


@pytest.mark.parametrize(
    ("cell", "names"),
    [
        ("Melissa Bank; Bank, Zed; Church MJ; Bureau, Bruno", "Bank, Melissa; Bank, Zed; Church, MJ; Bureau, Bruno"),
        ("Ann Larch and the World Bank", "Larch, Ann; {World Bank}"),
        ("Ann Larch and Mary Church", "Larch, Ann; Church, Mary"),
        ("Gabriel García Márquez; Jorge Luis Borges", "García Márquez, Gabriel; Borges, Jorge Luis"),
        ("Javier Olmo Pinar; Ricardo de la Cierva", "Olmo Pinar, Javier; Cierva, Ricardo de la"),
        ("Carlos Drummond de Andrade", "Andrade, Carlos Drummond de"),
        ("Paulo Amieiro Filho; Jorge Salgueiro Sobrinho", "Amieiro Filho, Paulo; Salgueiro Sobrinho, Jorge"),
        ("Tom Larch SJ; Ann Birch, O.P.; Alder, Cy, SJ; Rev. Di Elm", "Larch, Tom; Birch, Ann; Alder, Cy; Elm, Di"),
        ("Larch SJ; Van Dyke, S.J.; Birch, Bo S. J.; Elm D, Alder SJ", "Larch, SJ; Van Dyke, S.J.; Birch, Bo S. J.; Elm, D; Alder, SJ"),
        ("Ann Larch, Cy Alder, Bo Birch SJ", "Larch, Ann; Alder, Cy; Birch, Bo"),
        ("Ana Lariço E Paulo de Amieiro; Ann Larch och Bo Birch", "Lariço, Ana; Amieiro, Paulo de; Larch, Ann; Birch, Bo"),
        ("Mary E Larch; Mary Ann E Van Dyke; Larch, Mary E Jane", "Larch, Mary E; Van Dyke, Mary Ann E; Larch, Mary E Jane"),
        ("Modřínovi, Eva a Josef; Larch, Ann and Voltaire", "Modřínovi, Eva; Modřínovi, Josef; Larch, Ann; Voltaire"),
        ("Modřín, J. a kol.; Ann Larch m.fl.; Outros; Birch, E.A.", "Modřín, J.; Larch, Ann; Birch, E.A."),
        ("Ann Larch.; Leopoldo Olmo «Pinar»; Equipe Mar Azul", "Larch, Ann; Olmo, Leopoldo; {Equipe Mar Azul}"),
        ("김바다,앤 라치 글·그림,이항구 외 옮김", "김바다: author; 앤 라치: author; 이항구: translator"),
        ("앤 라치,옮긴이: 김바다,이항구", "앤 라치; 김바다: translator; 이항구: translator"),
        ("김바다 [외]지음;이항구;박소금 [공]그림", "김바다: author; 이항구: illustrator; 박소금: illustrator"),
        ("김, 바다; Ann B. Larch、Bo Birch", "김, 바다; Larch, Ann B.; Birch, Bo"),
        ("by Ann Larch, translated from the Dutch by Bo Birch", "Larch, Ann: author; Birch, Bo: translator"),
        ("Edited by Ann Larch and Bo Birch; with notes by Cy Alder", "Larch, Ann: editor; Birch, Bo: editor; Alder, Cy: contributor"),
        ("A. Larch/B. Birch", "Larch, A.; Birch, B."),
        ("Cy Alder/ Bo Birch", "Alder, Cy; Birch, Bo"),
        ("Julian of Norwich; Henry VIII; Dr. Seuss", "Julian of Norwich; Henry VIII; Seuss, Dr."),
        ("Jiří Kříž", "Kříž, Jiří"),
        ("Толстой Л.Н.; А. П. Чехов", "Толстой, Л.Н.; Чехов, А. П."),
        ("Толстой Лев Николаевич; Лев Николаевич Толстой", "Толстой, Лев Николаевич; Толстой, Лев Николаевич"),
        ("Ильф И., Петров Е. и др.", "Ильф, И.; Петров, Е."),
        ("под ред. А. Б. Иванова", "Иванова, А. Б.: editor"),
        ("محفوظ، نجيب؛ إحسان عبد القدوس", "محفوظ, نجيب; عبد القدوس, إحسان"),
        ("（美）海明威 著；李文 译", "海明威: author; 李文: translator"),
        ("张三、李四主编", "张三: editor; 李四: editor"),
        ("鲁迅，巴金", "鲁迅; 巴金"),
        ("王小波 李银河 著", "王小波: author; 李银河: author"),
        ("夏目漱石／著", "夏目漱石: author"),
        ("村上 春樹/編著", "村上 春樹: author"),
        ("夏目, 漱石; むらかみ はるき; アーネスト・ヘミングウェイ", "夏目, 漱石; むらかみ はるき; アーネスト・ヘミングウェイ"),
        ("Dra. Sri Maryati, M.Pd; Ir. Budi Santoso, S.E., M.M.; Kasman dkk.", "Maryati, Sri; Santoso, Budi; Kasman"),
        ("Prof. Dr. Ayşe Kavak ve Orhan Meşe", "Kavak, Ayşe; Meşe, Orhan"),
        ("Adam Dąb i Ewa Lipa; tłum. Jan Buk", "Dąb, Adam; Lipa, Ewa; Buk, Jan: translator"),
        ("Praca zbiorowa", "Praca zbiorowa"),
    ],
)  # fmt: skip
def test_people_are_filed_under_their_surnames(cell, names):
    assert filed(cell) == names


def test_a_list_gives_each_kind_of_name_its_field(tmp_path):
    (book,), _ = read(tmp_path, b"Title,Author\nTides,World Bank; Tom Larch Jr.")
    assert list(book.tagged("100", "110", "700")) == [
        *record("110 2_$aWorld Bank", "700 1_$aLarch, Tom,$cJr.").fields
    ]


def typed_over(book, text):
    old = next(iter(fields_of(book, "author")), None)
    changed = with_part(book, "author", as_heading(book, "author", text, old), old)
    return fields_of(changed, "author")


@pytest.mark.parametrize(
    ("old", "typed", "new"),
    [
        ("", "World Health Organization", "110 2_$aWorld Health Organization"),
        ("", "United States. Congress", "110 2_$aUnited States.$bCongress"),
        ("", "{Harbour Pike}", "110 2_$aHarbour Pike"),
        ("", "Gabriel García Márquez", "100 1_$aGarcía Márquez, Gabriel"),
        ("", "García Márquez, Gabriel", "100 1_$aGarcía Márquez, Gabriel"),
        ("", "García Márquez", "100 1_$aGarcía Márquez"),
        ("", "Tom Larch Jr.", "100 1_$aLarch, Tom,$cJr."),
        ("700 1_$aBank, World$4edt", "World Bank", "710 2_$aWorld Bank$4edt"),
        ("110 2_$aWorld Bank", "Ann Larch", "100 1_$aLarch, Ann"),
        ("110 2_$aWorld Bank", "Harbour Pike", "110 2_$aHarbour Pike"),
        ("110 2_$aJohn Pyke", "John Pike", "110 2_$aJohn Pike"),
    ],
)
def test_a_typed_author_is_filed_by_the_same_rules(old, typed, new):
    book = record(*filter(None, [old, "245 00$aTides"]))
    assert typed_over(book, typed) == record(new).fields


def test_a_body_in_unimarc():
    fields = typed_over(blank_record(is_unimarc=True), "World Bank")
    assert fields == record("710 02$aWorld Bank").fields


@pytest.mark.parametrize("numbers", [("", "", ""), ("ID,", "1,", "2,")])
def test_a_list_is_known_again_though_its_names_are_read_otherwise(library, monkeypatch, numbers):
    text = "{}Title,Author,Year\n{}Tides,World Bank,1990\n{}Quays,余华著,2002\n".format(*numbers)
    with monkeypatch.context() as earlier:
        earlier.setattr(name_headings, "is_body", lambda name: False)
        earlier.setattr("store.formats.people._at_roles", lambda text: [(text, "")])
        load_list(library, text)
    summary, _ = load_list(library, text + "\n", "again.csv")
    assert summary.added == 0
    tides, _ = stored(library).values()
    assert fields_of(tides, "author") == record("110 2_$aWorld Bank").fields


@pytest.mark.parametrize(
    ("cell", "names"),
    [
        ("RSPB; OXFAM; JOHN; Colette", "{RSPB}; {OXFAM}; JOHN; Colette"),
        ("Médecins Sans Frontières; Lonely Planet", "{Médecins Sans Frontières}; {Lonely Planet}"),
        ("Dorling Kindersley; David Kindersley", "{Dorling Kindersley}; Kindersley, David"),
        ("Reşat Nuri GÜNTEKİN; Aziz NESI\u0307N", "Güntekin, Reşat Nuri; Nesin, Aziz"),
        ("Rıfat ILGAZ; Ayşe YILDIZ; Ali İNCE", "Ilgaz, Rıfat; Yıldız, Ayşe; İnce, Ali"),
        ("Ion CRIŞAN; Hans MU\u0308LLER", "Crişan, Ion; Müller, Hans"),
    ],
)
def test_capitals_and_bodies_without_a_telling_word(cell, names):
    assert filed(cell) == names


def test_a_load_names_the_people_who_may_be_bodies(library):
    rows = "A,Quay Pike,Quay Pike Ltd\nB,Perch Roach,\nC,Ann Larch,Ann Larch\nD,World Bank,\n"
    _, notices = load_list(library, f"Title,Author,Publisher\n{rows}")
    assert "names such as Perch Roach. Put a body in braces, as in {Harbour Pike}." in notices
    tags = [fields_of(book, "author")[0].tag for book in stored(library).values()]
    assert tags == ["110", "100", "100", "110"]
