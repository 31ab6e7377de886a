"""The Retriever's answers, as text, CSV or JSON lines."""

import json
from collections.abc import Iterable, Iterator

from commands.retriever.queries import QueryParser, RetrieverQuery, usage
from store import Record
from store.describing import tagged_rows
from store.formats import csv_line, json_line, marcjson
from store.scanning import TOTAL, BatchAnswer, Cell, Fixed, Item, Totals
from tms import Block, Inquiry, Paragraph, Table

_BETWEEN_VALUES = " | "


class Retriever(Inquiry[RetrieverQuery]):
    noun, parser = "QUERY", QueryParser

    def heading(self, meaning: RetrieverQuery) -> list[Block]:
        names = list(map(_name, meaning.question.listed))
        return [csv_line(["query", "number", *names])] if self.form == "csv" and names else []

    def rows(self, number: int, meaning: RetrieverQuery, answer: BatchAnswer) -> list[Block]:
        blocks: list[Block] = []
        for record_number, cells in answer.rows:
            if self.form == "csv":
                blocks.append(csv_line([number, record_number, *map(_as_text, cells)]))
            elif self.form == "json":
                pairs = zip(meaning.question.listed, cells, strict=True)
                values = {_name(item): _as_json(item, cell) for item, cell in pairs}
                blocks.append(json_line({"query": number, "number": record_number, **values}))
            else:
                blocks += _shown(cells)
        return blocks

    def ending(
        self, number: int, meaning: RetrieverQuery, totals: Totals, records: int
    ) -> list[Block]:
        results = list(_results(meaning, totals, records))
        if self.form == "text":
            is_silent = not (totals.hits or results)
            return ["NO RECORD SATISFIES THE QUERY"] if is_silent else [line for line, _ in results]
        figures = {name: value for _, some in results for name, value in some.items()}
        if self.form == "json":
            return [json_line({"query": number, **figures})] if figures else []
        return (
            [csv_line(["query", *figures]), csv_line([number, *figures.values()])]
            if figures
            else []
        )


def _name(item: Item) -> str:
    return str(item or "RECORD")


def _as_text(cell: Cell) -> str:
    if isinstance(cell, Record):
        return _BETWEEN_VALUES.join(" ".join(filter(None, row)) for row in tagged_rows(cell))
    return _BETWEEN_VALUES.join(cell)


def _as_json(item: Item, cell: Cell) -> object:
    if isinstance(cell, Record):
        return json.loads(marcjson.encode(cell))
    return next(iter(cell), None) if isinstance(item, Fixed) else cell


def _shown(cells: list[Cell]) -> Iterator[Block]:
    if texts := [_as_text(cell) or "-" for cell in cells if not isinstance(cell, Record)]:
        yield Paragraph("  ".join(texts), hang=4)
    for cell in cells:
        if isinstance(cell, Record):
            yield from (Table(tagged_rows(cell), gap=1), "")


def _results(
    query: RetrieverQuery, totals: Totals, records: int
) -> Iterator[tuple[str, dict[str, object]]]:
    """Yield each function's line, and its figures by name."""
    hits, tallies = totals.hits, iter(totals.tallies)
    for name, element in query.functions:
        if name == "HITS":
            yield f"HITS {hits}", {"hits": hits}
        elif name == "RATIO":
            share = f"{hits / max(records, 1):.2%}"
            yield f"RATIO {hits} OF {records} ({share})", {"hits": hits, "records": records}
        else:
            tally = next(tallies)
            total, count = _plainly(tally["sum"]), tally[TOTAL]
            figures: dict[str, object] = {f"SUM({element})": total}
            if name == "SUM":
                yield f"SUM({element}) {total}", figures
            else:
                mean = round(total / count, 2) if count else None
                figures |= {f"AVG({element})": mean, f"COUNT({element})": count}
                shown = "-" if mean is None else f"{mean:.2f}"
                yield f"AVG({element}) {shown} (SUM {total}, COUNT {count})", figures


def _plainly(number: float) -> float:
    return int(number) if number == int(number) else round(number, 6)


def usage_table(texts: Iterable[str]) -> Block:
    rows = [(name, str(searched), str(listed)) for name, searched, listed in usage(texts)]
    if not rows:
        return "No session has made a query yet."
    return Table(rows, ("ELEMENT", "IF", "LIST"), stretch=0, right=[1, 2])
