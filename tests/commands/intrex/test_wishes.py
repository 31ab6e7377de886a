"""Names in either order, RESTRICT as a search, the thesaurus, and citations."""

from store import revising
from store.thesaurus import Term
from tests.support.dialogues import follow


async def test_names_are_taken_in_either_order(user):
    await user.enter_line("intrex demo skip short")
    for name in ("freud, s", "sigmund freud", "freud sigmund", "s. freud"):
        assert "found 7 docs" in await user.enter_line(f"a {name}")
    await follow(
        user,
        [
            ("a anna freud", "found 0"),
            ("a ursula le guin", "found 1 doc"),
            ("a sigmund frued", "are freud"),
        ],
    )


async def test_restrict_narrows_as_a_search_does(user):
    await follow(
        user,
        [
            ("intrex demo skip short", "R"),
            ("a freud/r language french or german", "kept 1 doc\n"),
            ("a freud/r date 1910-1919/o title", "kept 2 docs"),
            ("r language not english", "kept 1 doc\n"),
            ("r date after 2000", "No documents found", "retained"),
            ("c", "Current list size is 1"),
        ],
    )
    reply = await user.enter_line("s history/r title medicine/o title")
    assert "NO MATCH" not in reply
    assert "R: TITLE medicine kept 1 doc" in reply


async def test_the_thesaurus_and_citations(home, user):
    with revising(home.library, "DEMO", "ADA", "a term") as reviser:
        reviser.thesaurus.put(Term("Dreams", labels=["Night visions"]))
    await follow(
        user,
        [
            ("intrex demo skip short", "R"),
            ("thesaurus night visions", "use", "Dreams", "used for", "Night visions"),
            ("thes hysteria", "most often have", "Hysteria"),
            ("cite", "no current list"),
            ("t hamlet/cite mla", "Shakespeare, William. Hamlet."),
            ("export list", "export list.ris"),
            ("export list.ris", "Your file list.ris has 1 document."),
            ("name theses", "theses is now the name"),
            ("t tempest/theses/o title", "Hamlet"),
            ("quit", "TMS106I"),
            ("type list.ris", "TI  - Hamlet"),
        ],
    )
