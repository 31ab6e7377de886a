"""The Input Index as one HTML page, which needs no other file and no script."""

from collections.abc import Iterator, Sequence
from html import escape
from pathlib import Path

from commands.urbandoc.publishing.issue import MAIN, SUBJECTS, TITLES_OF, Item, filed
from commands.urbandoc.reference import ABSTRACT, AUTHORS, HEADING, TITLES, sort_key
from store.formats import one_line

_CLASSES = (
    dict.fromkeys(AUTHORS, "author") | dict.fromkeys(TITLES, "title") | {ABSTRACT: "abstract"}
)


def page(
    title: str, subtitle: str, items: Sequence[Item], kinds: Sequence[str], elements: Sequence[int]
) -> Iterator[str]:
    """Lines."""
    indexes = {kind: entries for kind in kinds if kind != MAIN and (entries := filed(items, kind))}
    present = [MAIN, *indexes]
    anchors = {sort_key(text): at for at, (text, _) in enumerate(indexes.get(SUBJECTS, ()))}
    yield '<!doctype html>\n<html lang="en">\n<meta charset="utf-8">'
    yield (
        """<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src"""
        """ 'unsafe-inline'">"""
    )
    yield '<meta name="viewport" content="width=device-width, initial-scale=1">'
    yield f"<title>{escape(one_line(title))}</title>"
    yield f"<style>\n{Path(__file__).with_name('page.css').read_text('utf-8')}</style>"
    yield f"<header><h1>{_text(title)}</h1><p>{_text(subtitle)}</p><nav>"
    yield from (f'<a href="#{kind}">{TITLES_OF[kind]}</a>' for kind in present)
    yield f'</nav></header>\n<section id="{MAIN}"><h2>{TITLES_OF[MAIN]}</h2>'
    yield from ("".join(_article(item, anchors, elements)) for item in items)
    yield "</section>"
    for kind, entries in indexes.items():
        yield f'<section id="{kind}"><h2>{TITLES_OF[kind]}</h2><div class="columns">'
        for at, (text, references) in enumerate(entries):
            if kind == SUBJECTS:
                yield f'<h3 id="s{at}">{_text(text)}</h3>'
                yield from (f"<p>{_text(one.citation)} {_link(one)}</p>" for one in references)
            else:
                yield f"<p>{_text(text)} {', '.join(map(_link, references))}</p>"
        yield "</div></section>"
    yield "</html>"


def _text(text: str) -> str:
    return f"<bdi>{escape(one_line(text))}</bdi>"


def _link(item: Item) -> str:
    return f'<a class="number" href="#d{item.number}">{_text(item.document)}</a>'


def _article(item: Item, anchors: dict[str, int], elements: Sequence[int]) -> Iterator[str]:
    yield f'<article id="d{item.number}"><h3 class="number">{_text(item.document)}</h3><div>'
    for element, text in item.entries:
        if element != HEADING and (element in elements or (not elements and element != 97)):
            yield f'<p class="{_CLASSES.get(element, "detail")}">{_text(text)}</p>'
    headings = [
        f'<a href="#s{anchors[sort_key(text)]}">{_text(text)}</a>' if anchors else _text(text)
        for text in item.texts(HEADING)
    ]
    if subjects := [*headings, *map(_text, item.others)]:
        yield f'<p class="subjects">{" · ".join(subjects)}</p>'
    yield "</div></article>"
