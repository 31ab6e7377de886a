"""The formats' names, for a command line that should not wait for their code to be imported."""

INPUT_NAMES = (
    "marc",
    "marcxml",
    "json",
    "mrk",
    "ris",
    "medline",
    "bibtex",
    "csv",
    "workbook",
    "csl",
    "dc",
    "mods",
    "wos",
    "isis",
    "isis-iso",
)
OUTPUT_NAMES = ("marc", "marcxml", "json", "mrk", "ris", "bibtex", "csv", "csl")
_BY_ENDING = {"mrc": "marc", "xml": "marcxml", "bib": "bibtex", "jsonl": "json", "ndjson": "json"}


def format_for(file_name: str) -> str:
    """Return the output format that a file's ending asks for, if any."""
    ending = file_name.rpartition(".")[2].lower()
    return _BY_ENDING.get(ending, ending if ending in OUTPUT_NAMES else "")
