"""The words that a search matched."""

import pytest

from store.finding import Marks, SearchResults, parse_request
from store.finding.remarks import with_subjects
from store.search.merged import MergedList


@pytest.mark.parametrize(
    ("line", "label", "shown"),
    [
        ("the dreaming child", "Title", "The [dreams] of [children], and dreamland"),
        ("capek mueller", "Author", "[Čapek], Karel; [Müller], Jo"),
        ("capek", "Author", "[C\u030capek], Karel"),
        ("imprimerie darwin", "Title", "De [l'imprimerie] : [Darwin's] press"),
        ("postwar", "Title", "[Post-war] Britain, and the war"),
        ("post-war", "Title", "[Postwar] Britain"),
        ("shakesp*", "Title", "[Shakespearean] shakes"),
        ('"origin of species"', "Title", "The [origin of species] : its origin"),
        ("cats -dogs", "Title", "[Cats] and dogs"),
        ("author:london", "Title", "London fields"),
        ("london", "Published", "London : Cape"),
        ("henry 8", "Title", "[Henry] [VIII]"),
        ("c++", "Title", "[C++] and C"),
        ("中国", "Title", "[中國]文学"),
        ("ww2", "Subjects", "[World War, 1939-1945] -- The world"),
    ],
)
def test_what_is_marked(line, label, shown):
    remarks = with_subjects((), ["World War, 1939-1945"]) if line == "ww2" else ()
    marks = Marks(SearchResults(MergedList.of([]), 0, parse_request(line), remarks=remarks))
    text = shown.replace("[", "").replace("]", "")
    for start, end in reversed(marks.spans(text, label)):
        text = f"{text[:start]}[{text[start:end]}]{text[end:]}"
    assert text == shown
