"""The proof sheet: each field as it was tagged, with a ? where that was a guess."""

from commands.recognition.recognizer import Recognized
from store.describing import tagged_rows
from tms import Block, Strong, Table


def proof(heading: str, card: Recognized, *, is_numbered: bool = False) -> list[Block]:
    rows = []
    pairs = zip(tagged_rows(card.record)[1:], card.fields, strict=True)
    for number, (row, (_, doubt)) in enumerate(pairs, 1):
        rows.append((f"{number}." if is_numbered else "", "?" if doubt else "", *row))
        if doubt:
            rows.append(("", "", "", "", f"(unsure: {doubt})"))
    flag = f" - UNREADABLE: {card.trouble}" if card.trouble else ""
    return [Strong(heading + flag), Table([row[not is_numbered :] for row in rows], gap=1), ""]
