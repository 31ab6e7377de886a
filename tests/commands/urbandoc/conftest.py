import pytest

from commands.urbandoc.decks import term_cards
from tests.commands.urbandoc.samples import TERMS, changed, reference
from tests.support.records import load_records


@pytest.fixture
def centre(library):
    """A catalogue with a thesaurus."""
    load_records(library, "TT", [reference("OLD", "WATER POLLUTION", "Dirt.", "Slime")])
    assert changed(library, term_cards.apply, TERMS).lines == []
    return library
