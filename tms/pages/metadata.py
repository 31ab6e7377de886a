"""What the head of a record's page tells reference managers such as Zotero."""

from store.describing.books import kind_of
from store.describing.cited import CitedWork
from store.describing.description import Description
from store.describing.materials import material_of
from store.sameness.facts import isbns_among

# Those who read a page's head tell the kind of work by these tags. The keys are the types of RIS.
_PUBLISHER_TAGS = {
    "THES": "citation_dissertation_institution",
    "RPRT": "citation_technical_report_institution",
}
_CONTAINER_TAGS = {
    "CHAP": "citation_book_title",
    "CPAPER": "citation_conference_title",
    "ELEC": "DC.source",
}


def head_tags(work: Description) -> list[tuple[str, str]]:
    """Return the tags of Highwire Press, which search engines read too, and Dublin Core's type."""
    if kind_of(work.record):
        return []
    cited = CitedWork(work)
    first_page, _, last_page = cited.pages.partition("-")
    values = {
        "citation_title": [cited.title],
        "citation_author": [name.inverted for name in cited.authors],
        "citation_editor": [name.inverted for name in cited.editors],
        "citation_publication_date": [cited.year],
        _PUBLISHER_TAGS.get(cited.kind.ris, "citation_publisher"): [cited.publisher],
        "citation_isbn": list(isbns_among(work.standard_numbers))[:1],
        "citation_doi": [work.doi],
        "citation_language": [work.language],
        "citation_keywords": ["; ".join(work.subjects)],
        _CONTAINER_TAGS.get(cited.kind.ris, "citation_journal_title"): [cited.container],
        "citation_volume": [cited.volume],
        "citation_issue": [cited.issue],
        "citation_firstpage": [first_page],
        "citation_lastpage": [last_page],
        "DC.type": [material_of(work.record.leader[6:8]).lower()],
    }
    return [(name, text) for name, texts in values.items() for text in texts if text]
