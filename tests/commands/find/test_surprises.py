"""Lines that could be read in two ways: as a command or a title, as a limit or a new search."""

import re

from tests.support.clients import SshPipe, Telnet, ssh_connection
from tests.support.dialogues import follow
from tests.support.records import load_records, record

SEARCHED = re.compile(r"Nothing was found|Type a number to see one")
TITLES = [
    *("call of the wild", "CALL OF THE WILD", "call me by your name", "call the midwife"),
    *("call center management", "type design", "who moved my cheese", "who cares"),
    *("tell me a riddle", "tell all the truth but tell it slant", "watch your mouth", "delete"),
    *("delete your account", "export marketing", "help for the caregiver", "allow me to retort"),
    *("r is for ricochet", "kick off", "watch"),
    *("type 2 diabetes", "TYPE 2 DIABETES", "delete 2 accounts", "call waiting"),
    *("call 911", "Call 9-1-1", "call me if you can", "Call It What It Is"),
    *("tour guides", "genesis 1-11", "isis and osiris", "edit your videos", "add and subtract"),
    *("resume writing", "help yourself", "help find a job", "reload ammunition"),
]


async def test_taking_the_hits_that_are_named(user):
    async def cited(line):
        return len(re.findall(r"(?m)^Toynbee, A", await user.enter_line(line)))

    await user.enter_line("toynbee")
    for line, count in [("cite 1-3", 3), ("cite 1 3 mla", 2), ("cite apa 2, 3", 2), ("cite 1 to 2 in chicago style", 2), ("cite2", 1), ("cite all", 3)]:  # fmt: skip
        assert await cited(line) == count, line
    await follow(
        user,
        [
            ("cite 1 3 mla", "Toynbee, Arnold", "CITE 1 3 APA"),
            ("cite 2-9", "there is no 9"),
            ("cite kept", "You have kept nothing"),
            ("save ris", "Saved 3 records in list.ris."),
            ("save 1 and 3 as bib", "Saved 2 records in list.bib."),
            ("save 2 one.csv", "Saved 1 record in one.csv."),
            ("save mine ris", "Saved 3 records in mine."),
            ("save mla", "Saved 3 records in list.txt."),
            ("print 2", "1 RECORD ADDED"),
            ("unkeep 1", "That is not on your list"),
            ("keep 1, 3", "has 2 records"),
            ("save list", "Saved 2 records in list.ris."),
            ("save the list as excel", "Saved 2 records in list.xlsx."),
            ("unkeep 1-2", "Took 1 off your list. The rest were not on it."),
            ("unkeep 1-2", "None of those"),
            ("sort by date", "newest first"),
            ("sort by call number", "in shelf order"),
            ("unkeep all", "empty"),
            ("keep 1", "has 1 record"),
            ("2", "Author"),
        ],
    )
    assert await cited("cite") == 1
    await user.enter_line("keep")
    assert await cited("cite apa") == 2


async def test_a_number_or_a_subject_starts_a_new_search(home, user):
    book = ["020 __$a9780306406157", "050 00$aSF447$b.G3", "082 04$a636", "245 10$aGatos", f"008 {'spa':>38} d", "650 _0$aCats"]  # fmt: skip
    load_records(home.library, "TOWN", [record(*book), record("245 10$aTides")])
    for line in ("9780306406157", "isbn:9780306406157", "SF447", "call:SF", "636", "record:1", 'heading:"Cats"', "spanish books about cats"):  # fmt: skip
        await follow(user, [("tides", " 1. Tides"), (line, " 1. Gatos")])
    await follow(
        user,
        [
            ("tides OR gatos", "2 found"),
            ("-heading:cats", "1 found", "Tides"),
            ("narrow heading:cats", "None of this list"),
        ],
    )


async def test_the_first_prompts_commands_leave_the_list(accounts, server, user, logged_in):
    operator = await logged_in(SshPipe("operator"), server, "toynbee", "save list.ris")
    await follow(
        operator,
        [
            ("who", "TMS130I", "GUEST", "FIND"),
            ("files", "list.ris"),
            ("load more list.ris", "3 "),
            ("catalogs", "MORE"),
            ("tell 1 hello", "TMS132I"),
            ("user list", "cataloger"),
            ("help load", "--replace"),
            ("help cimaron2", "Search a catalogue"),
            ("help keep", "add to your list"),
            ("password secret", "TMS159I"),
            ("user add anna secret", "TMS159I"),
            ("delete list.ris", "list.ris"),
            ("files", "TMS115I"),
            ("watch 1", "TMS140I"),
            ("//end", "TMS142I"),
            ("3", "A study of history", "Enter for the list"),
        ],
    )
    await user.prompt()


async def test_a_command_is_a_search_word_for_those_who_may_not(user):
    await user.enter_line("toynbee")
    for line in ("WATCH 1", "TELL ALL hello", "LOAD demo x.mrc", "kick 1", "report", "password", "user list", "replay", "help load", "add"):  # fmt: skip
        assert SEARCHED.search(await user.enter_line(line)), line


async def test_a_bare_call_tells_what_was_sought(accounts, server, user, logged_in):
    operator = await logged_in(SshPipe("operator"), server)
    await follow(user, [("four quartets", "CALL asks the staff."), ("call", "TMS135I"), ("a", "6 found")])  # fmt: skip
    await operator.expect(r"TERMINAL 1: \(looking for: four quartets\)")
    await follow(user, [("call the midwife", "type CALL in capitals"), ("CALL the midwife", "TMS135I")])  # fmt: skip
    await follow(user, [("call my screen is blank", "TMS135I")])


async def test_a_line_that_may_be_a_title_is_searched_for(accounts, server, user, logged_in):
    for client in (user, await logged_in(Telnet(user="operator"), server)):
        for title in TITLES:
            for place in ("at the first prompt", "in FIND"):
                reply = await client.enter_line(title)
                assert SEARCHED.search(reply), (title, place)
                assert "TMS1" not in reply, (title, place)
            await client.enter_line("quit")


async def test_a_line_that_is_all_in_capitals_may_be_a_title_in_find(user):
    await user.enter_line("toynbee")
    await follow(user, [(title, "That was a search") for title in ("CALL 911", "CALL THE MIDWIFE")])
    for message in ("CALL MY SCREEN IS BLANK", "call it is not working", "//CALL 911"):
        assert "TMS136I" in await user.enter_line(message), message


async def test_a_programs_name_may_begin_a_title(user):
    assert SEARCHED.search(await user.enter_line("genesis of the earth"))


async def test_find_is_a_word_of_the_search_only_in_a_phrase_or_a_title(home, user):
    titles = ["Alpine search and rescue", "Dozer to the rescue", "Find the snake", "The snake", "Job"]  # fmt: skip
    hiring = record("245 10$aHired", "650 _0$aJob hunting")
    load_records(home.library, "TOWN", [hiring, *(record(f"245 10$a{own}") for own in titles)])
    for line, reply in [
        ("find a job", " 1. Hired"),
        ("FIND a job", " 1. Job"),
        ("search and rescue", "1 found"),
        ("search dozer", " 1. Dozer"),
        ("search for the snake", " 1. The snake"),
        ("find the snake", " 1. Find the snake"),
    ]:
        await follow(user, [(line, reply), ("quit", "TMS104A")])


async def test_a_search_for_a_programs_name_says_how_to_run_it(home, user):
    load_records(home.library, "TOWN", [record("245 10$aTour")])
    await follow(user, [("find", "1 record"), ("tour", "type TOUR in capitals", "1 found")])
    await follow(user, [("quit", "TMS104A"), ("isis xyzzy", "There is no catalogue XYZZY")])


async def test_a_program_still_takes_a_file_that_is_named_by_a_word(user):
    await follow(user, [("toynbee", "3 found"), ("save mine marc", "in mine."), ("quit", "TMS104A")])  # fmt: skip
    await follow(user, [("genesis mine", "ENTER "), ("quit", "TMS104A")])
    await follow(user, [("toynbee", "3 found"), ("GENESIS mine", "ENTER "), ("quit", "TMS104A")])
    await follow(user, [("toynbee", "3 found"), ("genesis demo", "ENTER ")])


async def test_yes_takes_another_spelling_only_if_one_was_offered(home, user):
    load_records(home.library, "TOWN", [record("100 1_$aCornwell, Patricia", "245 10$aTides")])
    await follow(user, [("patricia cornwall", "Did you mean: patricia cornwell (type YES)")])
    await follow(user, [("yes", " 1. Tides"), ("yes", "Nothing was found")])


async def test_yes_is_no_answer_to_a_choice_of_words(home, user):
    load_records(home.library, "TOWN", [record("245 10$aHunger"), record("245 10$aYes, games")])
    await follow(user, [("hunger games", "Try fewer words"), ("yes", "Type the letter")])
    await follow(user, [("a", " 1. Hunger"), ("yes", " 1. Yes, games")])


async def test_yes_takes_a_title_that_is_not_held_as_a_subject(home, user):
    lines = "245 10$aRiver days", "505 0_$aWater -- Elephants"
    load_records(home.library, "TOWN", [record(*lines)])
    offer = "try: books about water for elephants (type YES)"
    await follow(user, [("water for elephants", "not held", offer), ("yes", " 1. River days")])


async def test_a_title_that_is_held_goes_before_a_message(home, user):
    load_records(home.library, "TOWN", [record("245 10$aCall for help")])
    await follow(user, [("call for help", " 1. Call for help"), ("quit", "TMS104A")])
    load_records(home.library, "SEA", [record("245 10$aCall the staff")])
    await follow(user, [("find --base sea", "1 record"), ("call the staff", " 1. Call the staff")])
    await follow(user, [("base town", "1 record"), ("call for help", " 1. Call for help")])


async def test_a_script_still_calls(server):
    async with ssh_connection(server) as connection:
        done = await connection.run(input="call the boss\ncall xyzzy\ncall of the wild\nbye\n")
    assert (done.stdout.count("TMS136I"), done.stdout.count("Nothing was found")) == (2, 1)


async def test_a_dropped_line_ends_a_watch_and_keeps_the_list(accounts, server, user, logged_in):
    operator = await logged_in(Telnet(user="operator"), server, "toynbee", "watch 1", "//take")
    await operator.close()
    await user.expect("TMS143I")
    operator = await logged_in(Telnet(user="operator"), server, "start")
    await follow(operator, [("3", "A study of history", "Enter for the list")])


async def test_a_line_with_base_is_not_searched_for_as_words(home, accounts, server, logged_in):
    load_records(home.library, "TWO", [record("245 00$aHarbour lights")])
    load_records(home.library, "WORDS", [record("245 00$aEdit two bases")])
    user = await logged_in(SshPipe("cataloger"), server, "find --base WORDS")
    assert "Harbour lights" in await user.enter_line("harbour --base TWO")
    assert "WORDS, 1 record. Type" in await user.enter_line("base words")
    assert "Harbour lights" in await user.enter_line("edit 1 --base TWO")
