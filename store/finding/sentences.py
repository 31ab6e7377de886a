"""Telling a patron's sentence from a title or a string of keywords, by its function words."""

from collections.abc import Sequence
from itertools import pairwise

from store.finding.framing import frames_a_topic, is_framed
from store.ranking.requests import EMPTY_WORDS


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


_SPEAKERS = _words("I IM IVE ID ME MY MYSELF WE WEVE OUR YOU")
_QUESTION_WORDS = _words("HOW WHAT WHATS WHEN WHERE WHICH WHO WHOS WHY")
_AUXILIARIES = _words("ARE CAN COULD DID DO DOES IS SHOULD WAS WERE WOULD")
_AFTER_A_QUESTION_WORD = _AUXILIARIES | _words(
    "BUILT CAUSE CAUSED CAUSES DISCOVERED HAPPENS INVENTED WON"
)
ASKING = _words(
    """ADVICE BOOK BOOKS HELP INFO INFORMATION INTERESTED LEARN LOOKING NEED NEEDS
    RECOMMEND TIPS TRYING WANT WANTS"""
)
FUNCTION_WORDS = (EMPTY_WORDS | _SPEAKERS | _QUESTION_WORDS).union(
    _words(
        """AGAINST ALWAYS ANYBODY ANYONE ANYTHING ARENT AROUND AWAY CANNOT CANT COULDNT DIDNT DOESNT
        DONT DOWN DURING EVERY EVERYTHING HASNT HAVENT HES ISNT MAYBE NEVER NOTHING REALLY SHES
        SINCE SOMEBODY SOMEONE SOMETHING STILL THATS THERES WASNT WONT YOURE YOURSELF"""
    )
)
BACKGROUND = ASKING | _words(
    """AUNT BOSS BOYFRIEND BROTHER CHILD CHILDREN COUSIN DAD DAUGHTER DOCTOR FAMILY FATHER FRIEND
    GIRLFRIEND GRANDDAUGHTER GRANDFATHER GRANDMA GRANDMOTHER GRANDPA GRANDSON HUSBAND KID KIDS MOM
    MOTHER MUM NEIGHBOR NEPHEW NIECE PARENTS PARTNER PEOPLE SISTER SON STUDENTS TEACHER TEENAGER
    TODDLER UNCLE WIFE

    AGO AUTUMN DAY DAYS FIRST LAST LATELY MONTH MONTHS MORNING NEXT NIGHT RECENTLY SOON SPRING
    SUMMER TIME TODAY TOMORROW TONIGHT WEEK WEEKEND WEEKS WINTER YEAR YEARS YESTERDAY

    ASSIGNMENT CLASS ESSAY EXAM HOMEWORK IDEA IDEAS PAPER PROJECT PROJECTS REPORT SCHOOL TEST

    BECOME BEST BETTER CAME CAUSE CAUSED CAUSES COME DIAGNOSED END ENJOY EXPLAIN FOUND GET GETS
    GETTING GO GOING GOOD GOT HAPPEN HAPPENED HAPPENS KEEP KEEPS KIND KNOW LEARNING LIFE LIKE
    LIKES LIVE LIVING LOT LOVE LOVES MAKING NEW PLANNING PROBLEM PROBLEMS READ SAID SAYS SHOW
    START STARTED STARTING STOP STUDY STUDYING TAKE TEACH TELL THINGS THINK THINKING TOLD TROUBLE
    TRY UNDERSTAND WAY WAYS WORK WORKS WRITE

    AFFECT AFFECTED AFFECTS BAD BEGAN BEGIN BUILT CREATED CURE DANGEROUS DISCOVERED FORMED HARMFUL
    HEALTHY IMPACT IMPORTANT INFLUENCE INVENTED SAFE"""
)
"""Who asks, when, what for, and the verbs of any request. They are its topic only if nothing is."""

BEFORE_THOSE_AFFECTED = _words("AFFECT AFFECTS AMONG IMPACT INFLUENCE ON")

_MEASURES = _words("BIG DEEP FAR FAST HEAVY HIGH HOT LONG MANY MUCH OFTEN OLD TALL")
_OF_TROUBLE = _words("DIAGNOSED DOESNT ISNT KEEP KEEPS WONT")
_LONGEST_TITLE = 9


def is_a_sentence(words: Sequence[str]) -> bool:
    """Return whether folded words have a speaker, or are worded as a question or a plea is."""
    if is_framed(words):
        return True
    if len(words) < 3:
        return False
    # An I after a name, as in `elizabeth i` and `world war i poetry`, is a number.
    others = [word for at, word in enumerate(words) if word != "I" or not _is_a_number(words, at)]
    is_a_plea = words[0] in ASKING and words[1] in FUNCTION_WORDS - {"OF"}
    return is_a_plea or is_a_question(words) or is_first_person(others)


def _is_a_number(words: Sequence[str], at: int) -> bool:
    return at > 0 and words[at - 1] not in FUNCTION_WORDS


def is_a_question(words: Sequence[str]) -> bool:
    return words[0] in _QUESTION_WORDS or words[0] in _AUXILIARIES


def asks_yes_or_no(words: Sequence[str]) -> bool:
    """Return whether a line is as `is caffeine bad for you`, and not as `are you my mother`."""
    return words[0] in _AUXILIARIES and words[1] not in FUNCTION_WORDS


def verb_asked_about(words: Sequence[str]) -> str:
    """Return PLANT for `when to plant tomatoes`."""
    is_worded_so = len(words) > 3 and words[0] in _QUESTION_WORDS and words[1] == "TO"
    return words[2] if is_worded_so else ""


def measure_asked_for(words: Sequence[str]) -> str:
    """Return BIG for `how big is the sun`."""
    is_asked = words[0] == "HOW" and not _AUXILIARIES.isdisjoint(words[2:4])
    return words[1] if is_asked and words[1] in _MEASURES else ""


def is_first_person(words: Sequence[str]) -> bool:
    return not _SPEAKERS.isdisjoint(words)


def begins_with_its_speaker(words: Sequence[str]) -> bool:
    return words[0] in _SPEAKERS - {"ME", "YOU"}


def may_be_a_title(words: Sequence[str]) -> bool:
    """Return whether a sentence is short and shows no need, as `when we were orphans` does."""
    if not is_a_sentence(words) or len(words) > _LONGEST_TITLE or not ASKING.isdisjoint(words):
        return False
    if is_framed(words) and not is_first_person(words):
        return not frames_a_topic(words)
    is_inverted = words[0] in _QUESTION_WORDS and words[1] in _AFTER_A_QUESTION_WORD
    # Many a title begins with HOW TO, and few with WHEN TO or HOW BIG IS.
    is_inverted |= bool(measure_asked_for(words) or (verb_asked_about(words) and words[0] != "HOW"))
    is_inverted |= words[0] in _AUXILIARIES and words[1] in ("I", "MY", "WE", "OUR")
    return not is_inverted and not any(_tells_of_now(*pair) for pair in pairwise(words))


def _tells_of_now(verb: str, following: str) -> bool:
    """As in `my son has autism`, `we are moving` and `my printer wont work`."""
    if verb in ("HAS", "HAVE"):
        return following in ("A", "AN") or following not in FUNCTION_WORDS
    is_going_on = verb in ("AM", "ARE", "IM", "IS") and following.endswith("ING")
    return is_going_on or verb in _OF_TROUBLE
