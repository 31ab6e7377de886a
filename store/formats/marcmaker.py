r"""MARCMaker text, a field a line: `=245  10$aThe title /$cthe author.`

A backslash is a blank in the leader, control fields and indicators.
"""

import re
from collections.abc import Iterator

from store.errors import BadInput, BadRecord
from store.formats.base import MAX_RECORD_BYTES, Flaw, InputFormat, Parsed, Piece
from store.formats.encodings import decode_fields
from store.record import SUBFIELD, Field, Record

_LEADER_LINE = re.compile(rb"^\s*=(LDR|000)\s", re.IGNORECASE | re.MULTILINE)
_FIELD_LINE = re.compile(r"=(\w{3})(?:  |\s|$)(.*)", re.ASCII | re.DOTALL)
_MNEMONIC = re.compile(r"\{(\w+)\}")
_RESERVED = {"dollar": "$", "bsol": "\\", "lcub": "{", "rcub": "}"}
_ESCAPED = str.maketrans(
    {character: f"{{{name}}}" for name, character in _RESERVED.items()}
    | {chr(code): f"{{{code:02X}}}" for code in range(0x1D)}
    | {SUBFIELD: "$"}
)


def _recognises(head: bytes) -> bool:
    return bool(_LEADER_LINE.search(head[:4096].replace(b"\r", b"\n")))


def _cut(chunks: Iterator[bytes]) -> Iterator[Piece]:
    start, held = 1, bytearray()
    for number, line in enumerate(_lines(chunks), 1):
        if held and _LEADER_LINE.match(line):
            yield Piece(start, bytes(held))
            held.clear()
        if line.strip(b" \t\x1a"):
            start = start if held else number
            held += line + b"\n"
        if len(held) > MAX_RECORD_BYTES:
            raise BadInput(
                f"the record at line {start} is over the limit of {MAX_RECORD_BYTES >> 20} MiB"
            )
    if held:
        yield Piece(start, bytes(held))


def _lines(chunks: Iterator[bytes]) -> Iterator[bytes]:
    rest = b""
    for chunk in chunks:
        *whole, rest = (rest + chunk).splitlines(keepends=True)
        yield from (line.rstrip(b"\r\n") for line in whole)
        if len(rest) > MAX_RECORD_BYTES:
            break
    yield rest.rstrip(b"\r\n")


def _parse(data: bytes, encoding: str | None) -> Parsed:
    if not _LEADER_LINE.match(data):
        raise BadRecord("it does not begin with =LDR")
    if re.search(b"[\x1d\x1e]", data):
        raise BadRecord("it holds a terminator of ISO 2709")
    joined = data[:-1].replace(b"\n", b"\x1e")
    lines, flaws = decode_fields(joined, encoding, claims_unicode=True, legacy="cp1252")
    written = []
    # MARCMaker lets a long field run on over lines that do not begin with "=".
    for line in re.sub(r"\n(?!=)", " ", "\n".join(line.lstrip() for line in lines)).split("\n"):
        if not (field := _FIELD_LINE.fullmatch(line)):
            raise BadRecord(f"the line {line[:30]!r} does not begin with a tag and two blanks")
        written.append(Field(field[1], field[2]))
    leader = written[0].value.replace("\\", " ").ljust(24)[:24]
    unknown: set[str] = set()
    fields = [Field(tag, _unescaped(tag, value, unknown)) for tag, value in written[1:]]
    if not fields:
        raise BadRecord("it has no fields")
    if unknown:
        flaws.append(Flaw(f"{', '.join(sorted(unknown)[:5])} stayed as written", lossy=True))
    return Parsed(Record(f"{leader[:9]}a{leader[10:]}", fields), flaws)


def _unescaped(tag: str, value: str, unknown: set[str]) -> str:
    def character(mnemonic: re.Match[str]) -> str:
        if re.fullmatch("[01][0-9A-F]", mnemonic[1]) and mnemonic[1] < "1D":
            return chr(int(mnemonic[1], 16))
        if mnemonic[1] not in _RESERVED:
            unknown.add(mnemonic[0])
        return _RESERVED.get(mnemonic[1], mnemonic[0])

    if "001" <= tag <= "005":  # a blank that is meant would be a backslash
        value = value.rstrip()
    blanks = len(value) if tag.startswith("00") else 2
    value = value[:blanks].replace("\\", " ") + value[blanks:]
    return _MNEMONIC.sub(character, value.replace("$", SUBFIELD))


def encode(record: Record) -> bytes:
    lines = []
    for tag, value in [("LDR", record.leader), *record.fields]:
        blanks = len(value) if tag == "LDR" or tag.startswith("00") else 2
        head, tail = value[:blanks].translate(_ESCAPED), value[blanks:].translate(_ESCAPED)
        lines.append(f"={tag}  " + head.replace(" ", "\\") + tail)
    return "\n".join([*lines, "", ""]).encode()


FORMAT = InputFormat("MARCMaker text", "line", _recognises, _cut, _parse)
