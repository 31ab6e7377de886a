"""What the tour shows in each program."""

from typing import NamedTuple

from tms import Cue


class Example(NamedTuple):
    """Single words that one record has, so that every search on the tour finds something."""

    author: str
    subject: str
    record: int


class Stop(NamedTuple):
    program: str
    purpose: str
    options: str
    """What follows the catalogue's code when the program is called."""
    cues: list[Cue]
    takes_base: bool = False
    """Whether the catalogue's code must follow --base."""

    def arguments(self, code: str) -> str:
        return f"--base {code}" if self.takes_base else f"{code} {self.options}".rstrip()


def route(example: Example) -> list[Stop]:
    author, subject, record = example
    stops = [
        Stop("FIND", "finds a book from any words that you know of it", "", [
            Cue("Type words of a title, an author or a subject, in any order.",
                f"{subject.lower()} by {author.lower()}"),
            Cue("A number opens that hit.", "1"),
            Cue("SHELF shows the books on either side of it.", "SHELF"),
        ], takes_base=True),
        Stop("CIMARON2", "finds books by author, title and subject", "", [
            Cue("A key is an index, a slash and the start of a heading. AND joins two.",
                f"'AU/{author}' AND 'SU/{subject}'"),
            Cue("Say how many of the records you want to see.", "1"),
            Cue("PRINT adds what you have found to your print file, in every program.", "PRINT"),
        ]),
        Stop("BROWSER2", "shows an index in order, when you are unsure of a heading", "SU", [
            Cue("These are the subjects. G goes to a place among them.", f"G {subject}"),
            Cue("The figures count the records under each. F goes forward.", "F"),
        ]),
        Stop("INTREX", "searches by any words, whatever their endings", "SKIP", [
            Cue("S searches the words of subjects, titles and abstracts.", f"s {subject.lower()}"),
            Cue("RANK puts the best matches first.", f"rank {author.lower()} {subject.lower()}"),
            Cue("O shows the list, here only its first two.", "o #1-2"),
        ]),
        Stop("ISIS", "speaks the search language of CDS/ISIS", "", [
            Cue("* means and. $ stands for any ending.", f"{subject}$ * {author}$"),
            Cue("SHOW shows what was found, or a record by its number.", f"SHOW {record}"),
        ]),
        Stop("URBANDOC", "searches by descriptors, and keeps a thesaurus", "", [
            Cue("POSTINGS lists descriptors with their counts.", f"POSTINGS {subject[:3]}"),
            Cue("FIND searches for one. $ stands for any ending.", f"FIND {subject}$"),
            Cue("INDEX lists the hits, here by their authors.", "INDEX PERSONAL"),
        ]),
        Stop("RETRIEVER", "reads every record, to answer what no index can", "", [
            Cue("Which records have the name in field 100, and what are their titles?",
                f"IF SCAN(TAG=100) = {author} LIST SCAN(TAG=245), HITS;"),
        ]),
        Stop("GENESIS", "counts what a catalogue holds", "", [
            Cue("In which languages are the books?", "VALUES LANGUAGE TOP 5;"),
        ]),
        Stop("RECOGNIZE", "turns a typed catalogue card into a MARC record", "", [
            Cue("SAMPLE prints a record as a card, and reads the card back.", f"SAMPLE {record}"),
        ]),
    ]  # fmt: skip
    leaving = Cue("Try something of your own, or leave. QUIT leaves every program.", "QUIT")
    return [stop._replace(cues=[*stop.cues, leaving]) for stop in stops]
