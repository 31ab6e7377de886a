"""SKOS, in Turtle or RDF/XML. Only the bytes given are read: nothing that they name is fetched."""

import logging
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from urllib.parse import quote

from rdflib import RDF, RDFS, SKOS, Graph, Literal, Namespace, URIRef
from rdflib.term import Node

from store.errors import BadInput
from store.formats.cells import one_line
from store.thesaurus.terms import BOTH, COMMON, DESCRIPTOR, INTERNAL, SUBDESCRIPTOR, Term, key_of

# What SKOS has no words for is said in our own.
_OWN = Namespace("urn:x-tms:thesaurus#")
_LINKS = {
    "U": SKOS.broader,
    "D": SKOS.narrower,
    "R": SKOS.related,
    "C": _OWN.coordinateWith,
    "O": _OWN.opposite,
    "P": _OWN.prohibitedWith,
    "M": _OWN.suggestedSubdescriptor,
    "S": _OWN.mayModify,
}
_TEXTS = {
    "labels": SKOS.altLabel,
    "hidden_labels": SKOS.hiddenLabel,
    "notes": SKOS.scopeNote,
    "definitions": SKOS.definition,
}
_XL = Namespace("http://www.w3.org/2008/05/skos-xl#")
_BASE = "urn:x-tms:"
_STORE = "SimpleMemory"  # rdflib's usual one also keeps named graphs, and is slower
# RDF/XML often abbreviates its namespaces so. Any other entity could be a bomb, or name a file.
_PLAIN_ENTITY = re.compile(r"""<!ENTITY\s+[\w.-]+\s+("[^"&%<]{0,200}"|'[^'&%<]{0,200}')\s*>""")

logging.getLogger("rdflib").setLevel(logging.ERROR)  # it warns of odd dates and URIs


def read(name: str, text: str, language: str | None) -> list[Term]:
    """Return the terms of a SKOS file. Their links are left in `dangling`, as URIs."""
    graph = _parsed(name, text)
    for label in ("prefLabel", "altLabel", "hiddenLabel"):
        for concept, node in list(graph.subject_objects(_XL[label])):
            for form in graph.objects(node, _XL.literalForm):
                graph.add((concept, SKOS[label], form))
    schemes = {
        grouping
        for kind in (SKOS.ConceptScheme, SKOS.Collection)
        for grouping in graph.subjects(RDF.type, kind)
    }
    concepts = {
        *graph.subjects(RDF.type, SKOS.Concept),
        *(set(graph.subjects(SKOS.prefLabel)) - schemes),
    }
    languages = Counter(_language(label) for label in graph.objects(None, SKOS.prefLabel))
    if not concepts:
        raise BadInput(f"{name} has no SKOS concepts")
    if language and not any(tag.startswith(language.lower()) for tag in languages):
        raise BadInput(
            f"{name} has no labels in {language}; it has"
            f" {', '.join(filter(None, languages)) or 'no languages'}"
        )
    # The commonest, and English of several that are nearly as common.
    language = language or max(
        languages, key=lambda tag: languages[tag] * (1.2 if tag == "en" else 1), default=""
    )
    return [_term(graph, concept, language.lower()) for concept in sorted(concepts, key=str)]


def _parsed(name: str, text: str) -> Graph:
    is_xml = bool(re.match(r"\s*<(\?xml|!|[\w.-]+(:[\w.-]+)?\s+[\w:]+\s*=)", text))
    if is_xml and "<!ENTITY" in _PLAIN_ENTITY.sub("", text):
        raise BadInput(f"{name} declares XML entities other than short plain ones")
    text = re.sub(r"^\s*<\?xml[^>]*>", "", text)  # the encoding that it names is past
    syntax = "xml" if is_xml else "turtle"
    try:
        return Graph(_STORE).parse(data=text, format=syntax, publicID="file:///")
    except Exception as error:  # rdflib raises almost anything on bad syntax
        cause = one_line(str(error)).partition(" at ^ in")[0][:200]
        raise BadInput(
            f"{name} cannot be read as {'RDF/XML' if is_xml else 'Turtle'}: {cause}"
        ) from None


def _language(node: Node) -> str:
    return (getattr(node, "language", None) or "").lower()


def _term(graph: Graph, concept: Node, language: str) -> Term:
    def nearest(predicate: URIRef) -> Node | None:
        labels = (value for value in graph.objects(concept, predicate) if str(value).strip())
        return min(
            labels,
            key=lambda label: (
                _language(label) != language,
                not _language(label).startswith(language),
                _language(label),
                str(label),
            ),
            default=None,
        )

    preferred = nearest(SKOS.prefLabel)
    label = preferred or nearest(RDFS.label) or concept
    term = Term(str(label), use=DESCRIPTOR, uri=str(concept), is_withdrawn=preferred is None)
    term.language = getattr(label, "language", None) or ""
    relations: dict[Node, str] = {predicate: code for code, predicate in _LINKS.items()}
    lists: dict[Node, list[str]] = {
        predicate: getattr(term, name) for name, predicate in _TEXTS.items()
    }
    for predicate, value in sorted(
        graph.predicate_objects(concept), key=lambda pair: (str(pair[0]), str(pair[1]))
    ):
        if predicate in relations:
            term.dangling.append([relations[predicate], str(value)])
        elif predicate == _OWN.precode and str(value) in (COMMON, INTERNAL):
            term.precode = str(value)
        elif predicate == _OWN.publishedAs:
            term.publication_substitute = key_of(str(value))
        elif predicate == _OWN.use and str(value) in (SUBDESCRIPTOR, BOTH):
            term.use = str(value)
        elif (
            predicate in lists
            and isinstance(value, Literal)
            and _language(value) == term.language.lower()
        ):
            lists[predicate].append(str(value))
        elif isinstance(value, Literal) and (predicate, value) != (SKOS.prefLabel, preferred):
            kind = str(value.datatype or f"@{value.language or ''}")
            term.statements.append([str(predicate), str(value), kind])
        elif isinstance(value, URIRef) and value != SKOS.Concept:
            term.statements.append([str(predicate), str(value), "uri"])
    return term


def write(every: Iterable[Term], code: str, syntax: str) -> bytes:
    """Return the thesaurus as SKOS.

    A term that gives way to another becomes an altLabel of that.
    """
    terms = {term.key: term for term in every}
    graph = Graph(_STORE)
    for term in terms.values():
        if not term.substitute or term.is_place:
            for predicate, value in _statements(term, terms, code):
                graph.add((_node(term, code), predicate, value))
    return graph.serialize(format=syntax, encoding="utf-8")


def _uri(text: str) -> URIRef:
    return URIRef(re.sub(r'[\x00-\x20<>"{}|\\^`]', lambda found: quote(found[0]), text))


def _node(term: Term, code: str) -> URIRef:
    return _uri(term.uri if ":" in term.uri else f"{_BASE}{code}:{quote(term.key, safe='')}")


def _statements(term: Term, terms: dict[str, Term], code: str) -> Iterator[tuple[URIRef, Node]]:
    def literal(text: str) -> Literal:
        return Literal(
            re.sub("[\x00-\x08\x0b\x0c\x0e-\x1f]", " ", text), lang=term.language or None
        )

    yield RDF.type, SKOS.Concept
    if not term.is_withdrawn:
        yield SKOS.prefLabel, literal(term.text)
    if term.precode in (COMMON, INTERNAL):
        yield _OWN.precode, Literal(term.precode)
    if published := terms.get(term.publication_substitute):
        yield _OWN.publishedAs, literal(published.text)
    if term.use != DESCRIPTOR:
        yield _OWN.use, Literal(term.use)
    for name, predicate in _TEXTS.items():
        yield from ((predicate, literal(text)) for text in getattr(term, name))
    for relation, keys in term.links.items():
        for other in (terms[key] for key in keys if key in terms):
            if relation == "F" and not other.is_place:
                yield SKOS.altLabel, literal(other.text)
            elif other.is_place or not other.substitute:
                yield _LINKS.get(relation, SKOS.related), _node(other, code)
                if relation in ("C", "O", "P", "M", "S"):  # for other programs
                    yield SKOS.related, _node(other, code)
    for relation, target in term.dangling:
        if re.match(r"[a-z]+:\S+$", target):
            yield _LINKS.get(relation, SKOS.related), _uri(target)
    for name, value, kind in term.statements:
        if kind == "uri":
            yield _uri(name), _uri(value)
        elif kind.startswith("@"):
            yield _uri(name), Literal(value, lang=kind[1:] or None)
        else:
            yield _uri(name), Literal(value, datatype=kind)
