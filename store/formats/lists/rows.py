"""A row of a list, as a reference."""

import re
from collections.abc import Sequence
from itertools import zip_longest

from store.describing.kinds import BOOK, kind_named
from store.folding import fold
from store.formats.base import Parsed
from store.formats.bodies import is_publisher
from store.formats.citation import SINGLE_PARTS, Citation, split_list
from store.formats.lists import copies, forms, values
from store.formats.lists.bookless import HeadingRow, TotalsRow, is_heading, is_total
from store.formats.lists.columns import NAMES, UNKNOWN, Column, Layout, is_named
from store.formats.long_numbers import has_lost_digits, whole_number
from store.formats.name_headings import heading
from store.formats.people import people_in, role_named
from store.formats.provenance import is_identifier
from store.formats.remarks import Flaw, Guess
from store.formats.table.columns import OF_A_COPY, spread
from store.record import Record

# Russian registers have one column for both: "Сосна А. Б. Старая пристань".
_AUTHOR_AND_TITLE = re.compile(r"([А-ЯЁ][а-яё-]+,? [А-ЯЁ]\.(?: ?[А-ЯЁ]\.)?) ([А-ЯЁ«\"][^.].*)")


def parse_row(
    layout: Layout,
    cells: Sequence[str],
    flaws: list[Flaw],
    guess: Guess | None,
    source: str = "csv",
) -> Parsed:
    """Return a row's record. `source` names the format, for the fields that keep what is left."""
    if is_total(layout, cells):
        raise TotalsRow("it only adds up other rows")
    if is_heading(layout, cells):
        raise HeadingRow("it only names a section")
    if not layout.lists_copies:
        return _Row(layout, cells, source).parsed(flaws, guess)._replace(cells=tuple(cells))
    first, *others = (
        _Row(layout, own, source).parsed(flaws, guess) for own in _each_copy(layout, cells)
    )
    fields = list(first.record.fields)
    for field in (field for other in others for field in other.record.fields):
        if field.tag == copies.COPY_TAG or not (field in fields or is_identifier(field)):
            fields.append(field)
    fields.sort(key=lambda field: field.tag if others else "")
    return first._replace(record=Record(first.record.leader, fields))


def _each_copy(layout: Layout, cells: Sequence[str]) -> list[list[str]]:
    """Return a row for each copy that a row of our own CSV lists."""
    named = [(column.name, cell) for column, cell in zip(layout.columns, cells, strict=False)]
    return [
        [row[name] if name in OF_A_COPY else cell for name, cell in named]
        for row in spread(dict(named))
    ]


class _Row:
    def __init__(self, layout: Layout, cells: Sequence[str], source: str) -> None:
        self.citation = Citation(source)
        self.flaws: list[Flaw] = []
        texts = map(values.cell_text, cells)
        self._cells = list(zip(layout.columns, texts, strict=False))
        if layout.program == "SLiMS":
            self._cells = [(column, _of_slims(column, text)) for column, text in self._cells]
        self._is_typed = not layout.program
        self._is_own = layout.program == "TMS"
        self._is_calibres = layout.program == "Calibre"
        self._count, self._barcodes = 0, ""
        self._is_article = bool(self._text("journal") or self._text("short_journal"))
        self._add_names()
        for column, text in sorted(self._cells, key=lambda cell: cell[0].rank):
            if text and (column.meaning == "title" or not values.is_placeholder(text)):
                self._add(column, text)
        self._add_defaults()
        if layout.program == "TMS" and not self.citation.has("id"):
            # As in BibTeX, an exported record that has no 001 goes by its number.
            number = next((text for column, text in self._cells if column.name == "Number"), "")
            self.citation.add("id", number and f"record{number}")

    def parsed(self, flaws: list[Flaw], guess: Guess | None) -> Parsed:
        count = "" if self._count else self._text("copies")
        has_none = copies.says_none(count) and not self._barcodes
        if count and not (has_none or self._barcodes or values.is_placeholder(count)):
            self.flaws.append(Flaw(f'its count "{count[:40]}" is no number, so it is one copy'))
        parsed = self.citation.parsed(flaws + self.flaws, guess, is_listed=True)
        if has_none:
            return parsed._replace(record=copies.without_copy(parsed.record))
        barcodes = copies.barcodes_in(self._barcodes, self._count)
        volume = self._text("copy_volume")
        return parsed._replace(
            record=copies.with_copies(parsed.record, barcodes, self._count, volume)
        )

    def _text(self, meaning: str) -> str:
        return next(
            (text for column, text in self._cells if column.meaning == meaning and text), ""
        )

    def _add_names(self) -> None:
        surname = " ".join(filter(None, (self._text("particle"), self._text("surname"))))
        forename = self._text("forename")
        people: list[tuple[str, str]] = []
        if surname and forename:
            surnames, forenames = (re.split(r" *[;/&|] *", text) for text in (surname, forename))
            pairs = zip_longest(surnames, forenames, fillvalue="")
            people += [(", ".join(filter(None, pair)), "author") for pair in pairs]
            forename = ""
        else:
            people += [(name, role or "author") for name, role in people_in(surname)]
        for at, (column, text) in enumerate(self._cells):
            if column.meaning not in NAMES or not text or values.is_placeholder(text):
                continue
            if forename and column.meaning == "author":  # then this column has only the surname
                text, forename = f"{text}, {forename}", ""
            if self._is_typed and is_publisher(text, self._text("publisher")):
                people.append((f"{{{text}}}", column.meaning))
                continue
            following = self._cells[at + 1 : at + 2]
            roles = [
                role
                for column, cell in following
                if column.meaning == "role"
                for role in cell.split("|")
            ]
            for place, (name, role) in enumerate(people_in(text, column.order)):
                if stated := "".join(roles[place : place + 1]).strip():
                    role = role_named(stated) or "contributor"
                people.append((name, role or column.meaning))
        if forename:
            people.append((forename, "author"))
        if surname:  # another column may have the same name whole
            people = [*{(fold(heading(own[0]).name), own[1]): own for own in people}.values()]
        for name, role in people if self._is_article else dict.fromkeys(people):
            self.citation.add(role, name)

    def _add(self, column: Column, text: str) -> None:
        add, meaning = self.citation.add, column.meaning
        if self._is_typed and (meaning == "keyword" or _may_be_a_genre(column)):
            text = forms.with_nonfiction_joined(text)
        match meaning:
            case "ignore" | "surname" | "forename" | "particle" | "role" | "copy_volume":
                pass
            case _ if meaning in NAMES:
                pass
            case _ if meaning in (UNKNOWN, "private", "loan"):
                add("private", f"{column.name}: {text}")
            case "acquisition":
                add("acquisition", f"{column.name}: {text}")
            case "status" if values.is_public_status(text):
                add("copy_note", text)
            case "status":
                add("private", f"{column.name}: {text}")
            case "audience":
                add("note", f"{column.name}: {text}")
            case "other":
                self._keep(column, text)
            case "copies" if copies.count_in(text) and not self._count:
                self._count = copies.count_in(text)
                if not re.fullmatch(r"[\d.,]+", text):
                    add("private", f"{column.name}: {text}")
            case "copies":
                add("private", f"{column.name}: {text}")
            case "title" if self._is_typed and not self.citation.has("title"):
                self._add_title(column, text)
            case "barcode" if not self._barcodes:
                self._add_barcodes(column, text)
            case "dewey":  # as a number, 005.1 has lost its zeros
                add("dewey", re.sub(r"^[0-9]{1,2}(?=\.[0-9]+$|$)", lambda n: n[0].zfill(3), text))
            case "year" | "original_year" | "isbn" if values.says_unknown(text):
                pass
            case "year" | "original_year":
                self._add_year(column, text)
            case "isbn" if self._is_article and re.fullmatch("[0-9]{7}[0-9X]", text):
                add("number", text)  # an ISSN, and no ISBN that has lost two zeros
            case "isbn":
                self._add_isbns(column, text)
            case "issn":
                add("number", text)
            case "language":
                self._add_languages(column, text)
            case "kind" if form := forms.heading_for_format(text):
                add("category", form)
                self._keep(column, text)
            case "kind" if self._is_typed and is_named(column, "types") and not kind_named(text):
                add("category", text)
            case "kind" if not kind_named(text.partition(";")[0]) or self.citation.has("kind"):
                self._keep(column, text)
            case "kind":
                add("kind", text.partition(";")[0])
            case "keyword" | "category":
                terms = re.split(r"[|\n、；，؛،]", text)
                add(meaning, *(terms if len(terms) > 1 else split_list([text])))
            case "heading":
                add("keyword", *re.split(r"[|;\n]", re.sub(r" (?:>|--) ", "--", text)))
            case "imprint":
                self._keep(column, text)
            case "url":
                add("url", *text.split())
            case "pages" | "extent" if text == "0":
                pass
            case "abstract":
                add("abstract", values.without_markup(text))
            case "body":
                add("body", *re.split(r"[;\n]", text))
            case "affiliation":
                add("affiliation", *text.split("\n"))
            case "series_number" if self._is_calibres and not self._text("series"):
                pass  # it gives every book the number 1
            case "volume" if is_named(column, "grades"):
                add("part", f"{column.name} {text}")
            case "volume" if not (self._is_article or self._text("series")):
                add("part", text)
            case _ if meaning in SINGLE_PARTS and self.citation.has(meaning):
                self._keep(column, text)
            case _:
                add(meaning, text)

    def _keep(self, column: Column, text: str) -> None:
        self.citation.add(f"{column.name.lower()} column", text)

    def _add_title(self, column: Column, text: str) -> None:
        """Add a title without what a catalogue card has before and after it."""
        if is_named(column, "authors_and_titles") and (found := _AUTHOR_AND_TITLE.fullmatch(text)):
            self.citation.add("author", found[1])
            text = found[2]
        self.citation.add("title", re.sub(" [/:;]$", "", text))

    def _add_barcodes(self, column: Column, text: str) -> None:
        if has_lost_digits(text) and not self._is_own:
            cause = "has lost digits in a spreadsheet, and is kept for the staff only"
            self.flaws.append(Flaw(f"its barcode {text} {cause}; format that column as text"))
            self.citation.add("staff_note", f"{column.name}: {text}")
            return
        if not (self._is_own or copies.is_run_of_numbers(text)):
            text = whole_number(text) or text
        self._barcodes = text
        self.citation.add("barcode", text)

    def _add_year(self, column: Column, text: str) -> None:
        year = values.year_in(text)
        if column.meaning == "year" and year:
            if self.citation.has("year") or not text.isdigit():
                self._keep(column, text)  # the whole date
            self.citation.add("year", year)
        elif year or not re.match("0101-|0+$", text):
            self.citation.add("note", f"{column.name}: {text}")

    def _add_isbns(self, column: Column, text: str) -> None:
        found = values.isbns_in(text)
        self.citation.add("number", *found.usable)
        self.citation.add("invalid_isbn", *found.unusable)
        self.flaws += found.flaws
        if not (found.usable or found.unusable):
            self._keep(column, text)

    def _add_languages(self, column: Column, text: str) -> None:
        codes = [values.language_in(name) for name in re.split(r" *[,;/|&+] *", text)]
        self.citation.add("language", *codes)
        if not all(codes):
            self._keep(column, text)

    def _add_defaults(self) -> None:
        """Add what other columns imply, after all that is stated."""
        place, publisher, year = values.imprint_in(self._text("imprint"))
        self.citation.add("place", place)
        self.citation.add("publisher", publisher)
        self.citation.add("year", year, values.year_in(self._text("original_year")))
        if not self._is_article:
            self.citation.add("kind", BOOK.wording)
        if self._is_typed:
            self.citation.add("category", forms.heading_for_format(self._text("edition")))
            self.citation.add("category", self._heading_for_readers())

    def _heading_for_readers(self) -> str:
        """Go by the audience. Where none is given, a genre may show it.

        A location is not asked, since it is one copy's, and the rows of an edition must agree.
        """
        if audience := self._text("audience"):
            return forms.heading_for_audience(audience)
        cells = [text for column, text in self._cells if _may_be_a_genre(column)]
        return next(filter(None, map(forms.heading_for_genre, split_list(cells))), "")


def _may_be_a_genre(column: Column) -> bool:
    return column.meaning == "category" or (column.meaning == "kind" and is_named(column, "types"))


def _of_slims(column: Column, text: str) -> str:
    """Return a cell of SLiMS as others write it. It has each of several values in < and >."""
    text = re.sub(r"""\\(['"])""", r"\1", text)
    if (column.meaning, text) in (("kind", "Text"), ("dewey", "NONE")):  # its defaults
        return ""
    if column.meaning in ("author", "keyword", "barcode") and re.fullmatch("(?s)<.*>", text):
        return text[1:-1].replace("><", "\n") + "\n"
    return text
