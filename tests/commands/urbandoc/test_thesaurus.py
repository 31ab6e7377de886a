"""SKOS and MARC authority records, in and out."""

import gzip
import socket

import pytest
from rdflib import RDF, SKOS, Graph

from commands.urbandoc.thesaurus.vocabulary import edit_link, edit_term
from store.authorities import marc, skos
from store.authorities.checking import findings_in
from store.authorities.importing import merge, read_terms
from store.editing.revising import revising
from store.errors import BadInput
from store.formats import iso2709
from tests.support.records import load_records, numbered
from tests.support.shell import tms

TURTLE = """@prefix skos: <http://www.w3.org/2004/02/skos/core#> . @prefix : <http://example.org/> .
:a a skos:Concept; skos:prefLabel "Café"@en, "Kaffee"@de; skos:altLabel "Brew"@en; skos:broader :b;
   skos:hiddenLabel "Cofee"@en; skos:scopeNote "Hot"@en; <http://www.w3.org/2002/07/owl#imports> :x .
:b a skos:Concept; skos:prefLabel "Drinks"@en; skos:narrower :a; skos:related :gone .
:c a skos:Concept; skos:prefLabel "Mercury"@en; skos:altLabel "Brew"@en; skos:broader :d; skos:narrower :d .
:d a skos:Concept; skos:prefLabel "Mercury"@en; skos:broader :c; skos:narrower :c .
"""
COMPARED = (
    SKOS.prefLabel,
    SKOS.altLabel,
    SKOS.hiddenLabel,
    SKOS.broader,
    SKOS.narrower,
    SKOS.related,
    SKOS.scopeNote,
    SKOS.definition,
)


@pytest.fixture(autouse=True)
def no_network(monkeypatch):
    monkeypatch.setattr(socket.socket, "connect", lambda *arguments: pytest.fail("it connected"))


def imported(library, path, language=None, *, afresh=False):
    if afresh or not library.codes():
        load_records(library, "TT", numbered(1))
    with revising(library, "TT", "tester", "import in") as reviser:
        if afresh:
            reviser.thesaurus.clear()
        merge(reviser.thesaurus, read_terms(path, language, print).terms)
        return list(reviser.thesaurus)


def statements(data, syntax):
    graph = Graph("SimpleMemory").parse(data=data, format=syntax)
    concepts = set(graph.subjects(RDF.type, SKOS.Concept))
    found = {triple for triple in graph if triple[1] in COMPARED and triple[0] in concepts}
    return concepts, found | {
        (b, link, a) for a, link, b in found if link == SKOS.related and b in concepts
    }


@pytest.mark.parametrize("syntax", ["turtle", "xml"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_skos_goes_round(library, tmp_path, syntax, encoding):
    text = Graph().parse(data=TURTLE, format="turtle").serialize(format=syntax)
    (tmp_path / "in").write_text(text.replace("\n", "\r\n"), encoding)
    terms = imported(library, tmp_path / "in")
    assert statements(skos.write(terms, "TT", syntax), syntax) == statements(TURTLE, "turtle")
    assert sorted(finding[::2] for finding in findings_in(terms)) == [
        ("cycle", "Mercury < Mercury < Mercury"),
        ("dangling link", "related http://example.org/gone"),
        ("shared label", "Café; Mercury"),
    ]
    assert imported(library, tmp_path / "in") == terms
    with library.reading("TT") as catalog:
        assert len(catalog.changes()) == 1
        assert (catalog.thesaurus.preferred("cofee").text, catalog.thesaurus.preferred("brew")) == (
            "Café",
            None,
        )


def test_a_later_edition_renames_a_concept_by_its_uri(library, tmp_path):
    (tmp_path / "in").write_text(TURTLE)
    imported(library, tmp_path / "in")
    terms = {term.text: term for term in imported(library, tmp_path / "in", "de")}
    assert "Café" not in terms
    assert terms["Drinks"].links == {"D": ["KAFFEE"]}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (TURTLE[:-20], "cannot be read as Turtle"),
        (
            '<?xml version="1.0"?><!DOCTYPE r [<!ENTITY a SYSTEM "a.txt">]><r xmlns:s="skos/core">&a;</r>',
            "entities",
        ),
        (
            '<!DOCTYPE r [<!ENTITY a "x"><!ENTITY b "&a;&a;">]><r xmlns:s="skos/core">&b;</r>',
            "entities",
        ),
        ("@prefix a: <http://example.org/> . a:b a:c a:d .", "no SKOS concepts"),
        ("=LDR  00000nam\n=245  00$aA book\n", "neither SKOS"),
    ],
)
def test_a_file_that_is_no_thesaurus(tmp_path, text, cause):
    (tmp_path / "in").write_text(text)
    with pytest.raises(BadInput, match=cause):
        read_terms(tmp_path / "in", None, print)


def through_marc(library, tmp_path, terms):
    (tmp_path / "out.mrc").write_bytes(
        b"".join(iso2709.encode(record) for _, record in marc.records_of(terms))
    )
    return imported(library, tmp_path / "out.mrc", afresh=True)


def essence(terms):
    return [
        (
            term.text,
            term.use,
            term.links,
            term.labels,
            term.hidden_labels,
            term.notes,
            term.dangling,
        )
        for term in terms
    ]


def test_marc_authority_goes_round(library, tmp_path):
    (tmp_path / "in").write_text(
        "=LDR  00000nz\n=150  \\\\$aCats$xFood\n=450  \\\\$aCat food\n=550  \\\\$wg$aFood\n=680  \\\\$iDry or wet.\n\n"
        "=LDR  00000nz\n=150  \\\\$aFood\n\n=LDR  00000nz\n=180  \\\\$xHistory\n"
    )
    terms = imported(library, tmp_path / "in")
    assert [term[:4] for term in essence(terms)] == [
        ("Cats--Food", "D", {"U": ["FOOD"]}, ["Cat food"]),
        ("Food", "D", {"D": ["CATS--FOOD"]}, []),
        ("History", "S", {}, []),
    ]
    assert essence(through_marc(library, tmp_path, terms)) == essence(terms)


DRINKS = """@prefix skos: <http://www.w3.org/2004/02/skos/core#> . @prefix : <http://example.org/> .
:a skos:prefLabel "Tea"; skos:altLabel "Char"; skos:scopeNote "Hot"; skos:related :b .
:b skos:prefLabel "Milk" . :c skos:prefLabel "Soda" . :d skos:prefLabel "Cups" .
"""


def corrected(library, path):
    path.write_text(DRINKS)
    imported(library, path)
    for verb, typed in (
        ("CHANGE", "Tea; NOTE Green too; FOR Cuppa; FOR Char; PUBLISH Milk"),
        ("CHANGE", "#Cups; AS S"),
        ("CHANGE", "Soda = Pop"),
        ("UNLINK", "Tea R Milk"),
        ("LINK", "Tea R Cups"),
        ("LINK", "Tea O Pop"),
    ):
        with revising(library, "TT", "tester", "an edit") as reviser:
            if "LINK" in verb:
                edit_link(reviser, typed, verb == "LINK")
            else:
                edit_term(reviser, verb, typed)
    with library.reading("TT") as catalog:
        return list(catalog.thesaurus)


@pytest.mark.parametrize("is_loaded_anew", [False, True])
def test_corrections_outlast_an_import(library, tmp_path, is_loaded_anew):
    terms = corrected(library, tmp_path / "in")
    if is_loaded_anew:
        load_records(library, "TT", numbered(2), replace=True)
    assert essence(imported(library, tmp_path / "in")) == essence(terms)
    (tmp_path / "in").write_text(DRINKS.replace('"Char"', '"Char", "Chai"'))
    assert imported(library, tmp_path / "in")[-1].labels == ["Chai", "Cuppa"]


def test_an_export_brings_back_what_skos_and_marc_lack(library, tmp_path):
    terms = corrected(library, tmp_path / "in")
    (tmp_path / "out.mrc").write_bytes(
        b"".join(iso2709.encode(record) for _, record in marc.records_of(terms))
    )
    assert essence(imported(library, tmp_path / "out.mrc")) == essence(terms)
    for syntax in ("turtle", "xml"):
        (tmp_path / "out").write_bytes(skos.write(terms, "TT", syntax))
        again = imported(library, tmp_path / "out", afresh=True)
        assert essence(again) == essence(terms)
        assert (again[0].precode, again[-1].publication_substitute) == ("#", "MILK")


def test_in_the_shell(tmp_path):
    def run(verb, *arguments):
        return tms(tmp_path / "home", "urbandoc", "thesaurus", verb, "NEW", *arguments)

    (tmp_path / "in").write_text(TURTLE)
    assert run("import", tmp_path / "in", "--dry-run").returncode == 1
    assert not list(tmp_path.glob("home/catalogs/*.db"))
    assert run("import", tmp_path / "in").stdout.startswith("4 terms imported.")
    assert "D *Café\n     F  used for: Brew" in run("list").stdout
    assert run("list", "--tree").stdout == "Drinks\n. Café\n"
    assert run("list", "--permuted").stdout.startswith(" " * 34 + "Café\n")
    assert run("list", "--since", "2999").stdout == ""
    assert "all,4,4,3,0" in run("stats", "--format", "csv").stdout
    assert statements(run("export", "--format", "rdfxml").stdout, "xml") == statements(
        TURTLE, "turtle"
    )


@pytest.mark.parametrize(
    ("name", "syntax", "count"), [("physh.ttl.gz", "turtle", 3925), ("uat.rdf.gz", "xml", 2372)]
)
def test_real_skos(library, shared_data, name, syntax, count):
    terms = imported(library, shared_data / "thesaurus" / name)
    assert len(terms) == count
    original = gzip.decompress((shared_data / "thesaurus" / name).read_bytes())
    assert statements(skos.write(terms, "TT", syntax), syntax) == statements(original, syntax)


@pytest.mark.parametrize(
    "name", ["lc-subjects-genres.mrc", "lc-names.mrc", "iish-subjects.mrc", "lcsh-one.xml"]
)
def test_real_authority_records(library, shared_data, tmp_path, name):
    terms = imported(library, shared_data / "thesaurus" / name)
    assert essence(through_marc(library, tmp_path, terms)) == essence(terms)


def test_labels_of_a_kindred_language_or_of_none_lead_to_the_term(library, tmp_path):
    labels = '"Color"@en-US, "Hue", "Tint"@en, "Farbe"@de'
    text = f'@prefix skos: <{SKOS}> . <urn:a> skos:prefLabel "Colour"@en; skos:altLabel {labels} .'
    (tmp_path / "a.ttl").write_text(text)
    imported(library, tmp_path / "a.ttl")
    with library.reading("TT") as catalog:
        found = [catalog.thesaurus.preferred(name) for name in ("color", "hue", "tint", "farbe")]
        exported = Graph().parse(data=skos.write(catalog.thesaurus, "TT", "turtle"))
    assert [term and term.text for term in found] == ["Colour", "Colour", "Colour", None]
    assert set(Graph().parse(data=text)) < set(exported)
    assert len(list(exported.objects(None, SKOS.altLabel))) == 4
