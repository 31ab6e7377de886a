"""Subjects that are near in meaning: with a stand-in for the model, and once with the real one."""

import subprocess
import sys
import zipfile

import numpy as np
import pytest

from store.errors import StoreError
from store.finding import SearchState, search
from store.finding.meaning import embedding, vectors
from store.loading.report import Observer
from tests.support.dialogues import follow
from tests.support.records import load_records, record
from tests.support.shell import environment, failure, tms

# For the stand-in, a text's angle in degrees is that of the first of these words that it has.
ANGLES = {
    "rigging": 0,
    "cordage": 10,
    "knots": 15,
    "sails": 40,
    "masts": 50,
    "turnips": 180,
    "swedes": 120,
    "hawsers": 5,
    "ropes": 0,
    "larch": 0,
    "heart": 0,
}


class StandIn:
    def __init__(self):
        self.texts = []

    def encode(self, texts):
        self.texts += texts
        words = [text.lower().split() for text in texts]
        angles = np.radians([next((ANGLES[w] for w in own if w in ANGLES), 270) for own in words])
        return np.column_stack([np.cos(angles), np.sin(angles)]).astype(np.float32)


def book(name, title, subject, *more):
    return record(f"001 {name}", f"245 00$a{title}", f"650 _0$a{subject}", *more)


BOOKS = [
    book("rigging", "Aloft", "Rigging$xHistory."),
    book("cordage", "Hemp", "Cordage.", "650 _0$aHemp$vJuvenile literature."),
    *(book(f"knots{number}", f"Bends {number}", "Knots.") for number in range(4)),
    book("sails", "Canvas", "Sails."),
    book("masts", "Spars", "Masts."),
    book("hidden", "Cables", "Hawsers.", "STA __$aSUPPRESSED"),
    book("turnips", "Roots", "Turnips.", "100 1_$aLarch, Ann"),
    book("circus", "Ropes of the big top", "Circus$vJuvenile literature."),
    book("infarct", "Acute care", "Myocardial infarction."),
]
SUGGESTED = [("Knots", 4), ("Rigging", 1), ("Cordage", 1)]


@pytest.fixture
def model(tmp_path, monkeypatch):
    stand_in = StandIn()
    monkeypatch.setattr(vectors.Model, "encoder", lambda model: stand_in)
    for name in ("model.onnx", "tokenizer.json"):
        (tmp_path / name).write_text(name)
    return stand_in


@pytest.fixture
def embedded(library, model, tmp_path):
    load_records(library, "TT", BOOKS)
    assert embedding.embed_headings(library, "TT", tmp_path, Observer()) == (9, 9)
    model.texts.clear()
    return library


def found(library, line, is_public=True, **options):
    with library.reading("TT", is_public=is_public) as catalog:
        results = search({"TT": catalog}, SearchState(line), **options)
        hits = catalog.records(results.hits.lists["TT"])
        return results, [hit.fields[0].value for _, hit in hits]


def test_a_line_that_is_not_held_lists_nothing_and_is_offered_subjects(embedded):
    results, hits = found(embedded, "tarred ropes")
    assert (hits, list(results.suggested)) == ([], SUGGESTED)
    # Turnips, at 60 degrees, has a cosine of 0.5.
    assert found(embedded, "mashed swedes")[0].suggested == ()


def test_a_short_list_is_filled_and_says_so(embedded):
    results, hits = found(embedded, "top ropes")
    assert (results.found, len(hits)) == (1, 7)
    assert hits[:4] == ["circus", "knots0", "rigging", "cordage"]
    assert results.remarks == ("Also showing the subjects Knots; Rigging; Cordage.",)
    assert results.near_heading == "These are on a related subject:"
    assert found(embedded, "top ropes for kids")[1] == ["circus", "cordage"]


def test_the_model_is_asked_only_about_plain_words(embedded, model):
    lines = [
        *("ropes of the big top", "larch", "tarred ropes by oak", "9780306406157", "QA76.99"),
        *('"tarred ropes"', 'top "ropes"', "title:tarred ropes", "top ropes -tarred"),
        *("tarred ropes language:french", "larch turnips", "heart attack", "верёвки ropes"),
    ]
    for line in lines:
        found(embedded, line)
    for line in ("tarred ropes", "top ropes"):
        found(embedded, line, may_guess=False)
        found(embedded, line, may_add=False)
    load_records(embedded, "TT", [book(f"full{n}", f"Top ropes part {n}", "Fog") for n in range(9)])
    assert found(embedded, "ropes top")[0].found == 10
    assert found(embedded, "ropes top tips")[0].found == 10
    assert model.texts == []


@pytest.mark.parametrize("is_public", [True, False])
def test_headings_that_have_gone_or_are_suppressed_are_not_suggested(embedded, is_public):
    later = [
        book("rigging", "Aloft", "Fog."),
        book("cordage", "Hemp", "Cordage.", "STA __$aSUPPRESSED"),
    ]
    load_records(embedded, "TT", later)
    results, _ = found(embedded, "tarred ropes", is_public)
    assert list(results.suggested) == [("Knots", 4), ("Sails", 1), ("Masts", 1)]


def test_only_new_headings_are_embedded_unless_the_model_is_another(embedded, model, tmp_path):
    assert "Hawsers" not in dict(found(embedded, "tarred ropes")[0].suggested)
    load_records(embedded, "TT", [book("shown", "Towing", "Hawsers.")])
    assert embedding.embed_headings(embedded, "TT", None, Observer()) == (10, 1)
    assert [text for text in model.texts if text.isupper()] == ["HAWSERS"]
    assert "Hawsers" in dict(found(embedded, "tarred ropes")[0].suggested)
    (tmp_path / "model.onnx").write_text("another")
    assert embedding.embed_headings(embedded, "TT", tmp_path, Observer()) == (10, 10)


def test_a_bad_file_costs_no_search(embedded, tmp_path, monkeypatch):
    path = embedded.folder / "TT.meaning"
    sound = path.read_bytes()
    with zipfile.ZipFile(path) as file:
        numbers = file.read("vectors")
    with monkeypatch.context() as later:
        later.setattr(vectors, "_FORMAT", b"2")
        vectors.write(
            path, vectors.Model(b"", b""), vectors.HeadingVectors(["KNOTS"], np.eye(1, 2))
        )
    for bad in (path.read_bytes(), b"", sound[:-40], sound.replace(numbers, numbers[::-1])):
        path.write_bytes(bad)
        assert found(embedded, "top ropes")[1] == ["circus"]
    assert embedding.embed_headings(embedded, "TT", tmp_path, Observer()) == (9, 9)
    assert list(found(embedded, "tarred ropes")[0].suggested) == SUGGESTED
    embedded.drop("TT")
    assert not path.exists()


def test_a_folder_without_a_sound_model_is_refused(home, tmp_path):
    with pytest.raises(StoreError, match=r"must have tokenizer\.json"):
        embedding.embed_headings(home.library, "DEMO", tmp_path, Observer())
    for name in ("model.onnx", "tokenizer.json"):
        (tmp_path / name).write_text(name)
    with pytest.raises(StoreError, match="the model cannot be used"):
        embedding.embed_headings(home.library, "DEMO", tmp_path, Observer())


async def test_a_letter_chooses_a_suggested_subject(home, model, tmp_path, user):
    load_records(home.library, "TT", BOOKS)
    embedding.embed_headings(home.library, "TT", tmp_path, Observer())
    offered = "Suggested subjects: b. Knots (4)  c. Rigging (1)  d. Cordage (1)"
    dialogue = [
        ("find --base tt",),
        ("tarred ropes", "Nothing was found.", "a. ropes (1)", offered),
        ("c", "1 found: Rigging.", "Aloft"),
    ]
    await follow(user, dialogue)


def test_without_the_extra(home, model, tmp_path):
    def run(*arguments):
        absent = "sys.modules.update(onnxruntime=None, tokenizers=None, huggingface_hub=None)"
        script = f"import sys; {absent}; from tms.cli.main import main; main()"
        command = [sys.executable, "-c", script, *arguments]
        return subprocess.run(command, env=environment(home.path), capture_output=True, text=True)

    embedding.embed_headings(home.library, "DEMO", tmp_path, Observer())
    assert "needs the extra tms[meaning]" in failure(run("meaning", "DEMO"))
    assert run("find", "DEMO", "four quartets").stderr.endswith("(0).\nRecords found: 0\n")


def test_with_the_real_model(home):
    done = tms(home.path, "meaning", "DEMO")
    if "cannot fetch" in done.stderr:
        pytest.skip("the model hub cannot be reached")
    assert done.stdout.startswith("FIND can suggest ")
    done = tms(home.path, "find", "DEMO", "nightly dreaming")
    assert (done.stdout, "Suggested subjects: Dreams (" in done.stderr) == ("", True)
    assert tms(home.path, "meaning", "DEMO", "--off").returncode == 0
    assert list(home.library.folder.glob("*.meaning")) == []
