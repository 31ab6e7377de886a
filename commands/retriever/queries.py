"""IF condition LIST items; and what a query names."""

from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

from store.scanning.conditions import Test, tests_in
from store.scanning.elements import Element
from store.scanning.language import Parser
from store.scanning.measures import Sum
from store.scanning.questions import Item, Question
from store.syntax import BadSyntax

_COUNTS, _SUMS = ("HITS", "RATIO"), ("SUM", "AVG")


class Function(NamedTuple):
    name: str
    element: Element | None = None
    """Of SUM and AVG, each of which has a measure in the question."""


class Query(NamedTuple):
    question: Question
    functions: list[Function]


class QueryParser(Parser[Query]):
    keywords = ("LIST", "LISTM")

    def statement(self) -> Query:
        condition = self.condition() if self.accept("IF") else None
        if not (mode := self.accept(*self.keywords)):
            raise self.expected("a relation, &, |, LIST or LISTM" if condition else "IF or LIST")
        named = self.several(self._item)
        functions = [one for one in named if isinstance(one, Function)]
        items = tuple(one for one in named if not isinstance(one, Function))
        measures = tuple(Sum(Test(element)) for _, element in functions if element)
        listed, written = (items, ()) if mode == "LIST" else ((), items)
        return Query(Question(condition, listed, written, measures), functions)

    def _item(self) -> Item | Function:
        if self.accept("RECORD"):
            return None
        if name := self.accept(*_COUNTS):
            return Function(name)
        if name := self.accept(*_SUMS):
            self.expect("(")
            function = Function(name, self.element())
            self.expect(")")
            return function
        return self.element((*_COUNTS, *_SUMS, "RECORD"))


def usage(texts: Iterable[str]) -> list[tuple[str, int, int]]:
    """Each element that the queries name, with how often in conditions and how often in lists."""
    searched, listed = Counter[str](), Counter[str]()
    for text, count in Counter(texts).items():
        for _, _, query in QueryParser(text, compiles_patterns=False).statements():
            if not isinstance(query, BadSyntax):
                question, functions = query
                for test in tests_in(question.condition):
                    searched[str(test.element)] += count
                for item in [*question.listed, *question.written]:
                    listed[str(item or "RECORD")] += count
                for name, element in functions:
                    listed[str(element or name)] += count
    return [(name, searched[name], listed[name]) for name, _ in (searched + listed).most_common()]
