"""A cell of names as people type it: several at once, with roles, honorifics and degrees."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable

from store.describing.description import NAME_SUFFIX
from store.folding import fold
from store.formats.bodies import is_body
from store.formats.name_headings import (
    DATES,
    LONGEST_NAME,
    NameOrder as NameOrder,
    heading,
    surname_in_capitals,
    with_surname_marked,
)
from store.formats.name_words import (
    EAST_ASIAN,
    HANGUL,
    is_among,
    is_forename,
    is_initials,
    is_patronymic,
    is_spanish_surname,
)

_OTHERS = re.compile(
    r"(?i),? *[(\[]?\b(?:et\.? al(?:ii)?|(?-i:u\. ?a)|and others|y otros|dkk|i in(?:ni)?"
    r"|ve diğerleri|vd(?=\.)|и др|و ?[آا]خرون|a kol(?:ektiv)?|e outros|e altri|et autres|és mtsai"
    r"|(?-i:m\. ?fl|e\.a|ym)(?=\.)|та ін|^(?:others|outros|otros|altri|autres)$)\b\.?[)\]]?"
)
# Words for "and". Those that also join two surnames of one person are the weak ones.
_AND = r" (?:&|\+|[Aa]nd|AND|et|ET|und|UND|dan|ve|oraz|och|og|és|și|и|та|και|و) "
_WEAK_AND = r" (?:[yeEYia]|en|ja|-|–|with) "
_ROLES = {
    "author": r"AUTHOR|AUTEUR|AUTORE?|AUT|PENULIS|YAZAN|АВТ|تاليف|[编編]著|著|作|文|撰|原作"
    r"|공?(?:지음|글|저)|지은이|글쓴이|원작|원저|시",
    "editor": r"EDS?|EDITORS?|HRSG|HG|DIR|COORD|COMP|ORG|RED|A CURA DI|OPRAC|POD RED|HAZ|PENYUNTING"
    r"|РЕД|СОСТ|ПОД РЕД|تحرير|تحقيق|اعداد|主?[编編][集写寫]?|監修|공?엮음|엮은이|편저?|감수",
    "translator": r"TR|TRANS|TRANSLATOR|TRAD[A-Z]*|UBERS[A-Z]*|VERTALER|TLUM|PRZEL|CEV|CEVIREN"
    r"|PENERJEMAH|ПЕР|ترجمة|[翻编編]?[译譯訳]|공?옮김|옮긴이|번역|편?역",
    "illustrator": r"ILL?|ILL?US[A-Z]*|ИЛ|ХУДОЖ|[绘繪絵画]|공?그림|그린이|일러스트|사진",
    "contributor": r"CONTRIBUTOR|NARRATOR|FOREWORD|INTRODUCTION|PREFACE|AFTERWORD|PHOTOGRAPHER",
}
# Indonesian degrees are a letter and an abbreviation, as in M.Pd. Some look just like initials.
_DEGREE = re.compile(
    r",? (?:Ph\.? ?D|Ed\.D|Esq|[SM]\. ?(?:Pd|Si|Sc|Ag|Hum|Kom|Sos|Kes|Psi|Kep|Ed)(?:\.I)?)\b\.?"
    r"|,? M\.D\b\.?"
)
_DEGREES_LIKE_INITIALS = re.compile(r"(?:, ?(?:S\.?[EHST]|M\.?[AHMST]|M\.?B\.?A|Lc)\b\.?)+$")
_SEPARATOR = re.compile(
    r"[;|\n；؛＆]|(?<=[a-z])、| / (?![著编編译訳])"
    r"|(?<=[^\W\d]{2})/ ?(?![著编編译訳監主翻原])(?=\w{2}|[^\W\d]\.)"
)
_PERSON_AND_MORE = re.compile(
    r"([^ ,]+(?: [^ ,]+){1,2})(?:,? and|,? &|,) (?:the )?(?!Sons?\b|Co\b)([^ ,]+ .+)"
)
_HELPER = re.compile(r"\((\w{3,20}): ?([^()0-9]{3,60})\)")  # as in Ann Larch (Editor: Bo Birch)
_TWO_INVERTED = re.compile(r"^([^ ,]+, [^,.]*[^\W\d]{4})\. ([^ ,]+, [^,]+)$")
_ROLE_LAST = re.compile(r" ?[(\[]([^()\[\]]{1,30})[)\]]$|, ([^,()\[\]]{2,30})$")
# A role of one letter that could also end a name, as 文 does, counts only if it stands apart.
_EAST_ASIAN_ROLE = re.compile(
    r"(?<=..)[ /／]*[(\[]?(?:等|ほか)?[)\]]? ?"
    r"([编編]著|主?[编編][集写寫]?|[翻编編]?[译譯訳]|著|監修|原作"
    r"|(?<=[ /／(\[])[作文撰绘繪絵画])[)\]]?(?:$|[ ,、]+)"
)
_NICKNAME = re.compile(r'(?<=\w) [«“"][^«»“”"]{2,30}[»”"]')  # as in Leopoldo Alas «Clarín»
_LETTERS_LAST = re.compile(r"(.+?),? ([OSC](?:\.? ?[A-Z][a-z]{0,2}){1,3}\.?)")
# As a title page has it: "by Ann Larch, translated from the Dutch by Bo Birch".
_ROLES_BY = {
    "written": "author",
    **dict.fromkeys(("edited", "compiled", "selected"), "editor"),
    "translated": "translator",
    **dict.fromkeys(("illustrated", "illustrations", "pictures"), "illustrator"),
}
_DONE = "|".join([*_ROLES_BY, "foreword", "introduction", "retold", "adapted", "with"])
_STATEMENT = re.compile(rf"(?:((?i:{_DONE}))(?: \w+){{0,4}} )?[Bb]y ([^\W\d].* .+)")
_BEFORE_A_STATEMENT = re.compile(rf", (?=(?:{_DONE})(?: \w+){{0,4}} by )")
_NATIONALITY = re.compile(rf"^[(\[【〔]{EAST_ASIAN}{{1,5}}[)\]】〕] ?")
_PUNCTUATION = str.maketrans("，،（）［］．\u3000", ",,()[]. ", "\u200e\u200f")


def suffix_before_forenames(name: str) -> str:
    """Return `Alder, Cy, Jr.` as BibTeX orders it: `Alder, Jr., Cy`."""
    return re.sub(rf"^([^,]+), ([^,]+), ({NAME_SUFFIX})$", r"\1, \3, \2", name)


def role_named(text: str) -> str:
    """Return the role that a word such as `ed.` or `Translator` names, or an empty string."""
    word = unicodedata.normalize("NFC", fold(text))
    return next((role for role, words in _ROLES.items() if re.fullmatch(words, word)), "")


def name_order(cells: Iterable[str]) -> NameOrder:
    """Return the order that most of a column's names show."""
    votes = Counter[NameOrder]()
    for cell in cells:
        name = re.split(r"[;|&/(\n]", cell[:LONGEST_NAME])[0]
        words = name.partition(",")[0].split()
        if is_body(name):
            continue
        if "," in name and len(words) == 1:
            votes[NameOrder.INVERTED] += 1
        elif "," not in name and len(words) > 1:
            ends_in_forename = is_forename(words[-1]) and not is_forename(words[0])
            if surname_in_capitals(words)[0] or ends_in_forename:
                votes[NameOrder.SURNAME_FIRST] += 1
            elif is_forename(words[0]):
                votes[NameOrder.FORENAME_FIRST] += 1
    order, count = next(iter(votes.most_common(1)), (NameOrder.UNKNOWN, 0))
    return order if count >= 2 else NameOrder.UNKNOWN


def may_be_body(cell: str) -> bool:
    """Return whether a cell is taken for one person, and inverted, with no sign that it is one."""
    words = cell[:LONGEST_NAME].split()
    if not (1 < len(words) < 4 and all(word.isalpha() and word.istitle() for word in words)):
        return False
    signs = (is_forename, is_patronymic, is_spanish_surname)
    return not any(sign(word) for sign in signs for word in words) and "," in heading(cell).name


def people_in(cell: str, order: NameOrder = NameOrder.UNKNOWN) -> list[tuple[str, str]]:
    """Return each name of a cell in a form that `heading` reads rightly, with any stated role."""
    people = []
    cell = re.sub(rf"(?<={EAST_ASIAN})[，&]", "、", cell).translate(_PUNCTUATION)
    if _is_korean(cell):  # a role may be for the names before a semicolon too
        cell = re.sub(r"\[외\] ?", "외 ", cell).replace(";", ",").replace("[", "").replace("]", "")
    cell = _BEFORE_A_STATEMENT.sub("; ", cell)
    cell = re.sub(r"^\[([^\[\]]+ [^\[\]]+)\]$", r"\1", cell)
    cell = _TWO_INVERTED.sub(r"\1; \2", _spaced_after_initials(cell))
    cell = _HELPER.sub(
        lambda found: f"; {found[2]} ({role_named(found[1]) or 'contributor'})", cell
    )
    for part in (part for column in _in_columns(cell) for part in _SEPARATOR.split(column)):
        for text, shared_role in _at_roles(" ".join(part.split())):
            for name in _names_in(text, order):
                name, role = _without_role(name)
                people.append((with_surname_marked(name, order), role or shared_role))
    return [(name, role) for name, role in people if fold(name)]


def _spaced_after_initials(cell: str) -> str:
    """Return `A.B.Larch` as `A.B. Larch`. A degree such as `M.Pd` is too short to be a surname."""

    def spaced(found: re.Match[str]) -> str:
        return f"{found[0]} " if found[0].isupper() and found[1].istitle() else found[0]

    return re.sub(r"(?<![^ ,;])(?:[^\W\d]\.){1,3}(?=([^\W\d]{4}))", spaced, cell)


def _in_columns(cell: str) -> list[str]:
    """Split a cell at its wide gaps, if each part has a whole name."""
    parts = re.split(" {3,}", cell.strip())
    return parts if all(" " in part and not part.endswith(",") for part in parts) else [cell]


def _at_roles(text: str) -> list[tuple[str, str]]:
    """Split a text at the roles that apply to several names: `ред. A, B` or `A, B 著 C 译`."""
    if _is_korean(text):
        return _at_korean_roles(text)
    if stated := _STATEMENT.fullmatch(text):
        word = (stated[1] or "written").lower()
        return [(stated[2], _ROLES_BY.get(word, "contributor"))]
    if re.search(EAST_ASIAN, text) and len(text) <= LONGEST_NAME:
        pieces = [*_EAST_ASIAN_ROLE.split(re.sub(r"^(主[编編])[: ：]*(.+)", r"\2\1", text)), ""]
        return [
            (_NATIONALITY.sub("", name.strip()), role_named(role))
            for names, role in zip(pieces[::2], pieces[1::2], strict=True)
            for name in names.split("、")
        ]
    found = re.fullmatch(r"((?i:pod |под )?\w{3,10})(\.:?|:|) (.+)", text)
    found = found or re.fullmatch(r"(Ed)(\.) ([^ ,]+, .+)", text)  # before a surname, no forename
    is_marked = found and (found[2] or not found[1].isascii() or found[1].islower())
    role = role_named(found[1]) if found and is_marked else ""
    return [(found[3], role)] if found and role else [(text, "")]


def _is_korean(text: str) -> bool:
    """A comma after one syllable follows a surname, as catalogues in the West write it."""
    is_inverted = re.search(rf"(?:^|; ){HANGUL},", text)
    return bool(re.search(HANGUL, text)) and len(text) <= LONGEST_NAME and not is_inverted


def _at_korean_roles(text: str) -> list[tuple[str, str]]:
    """Commas always part people. A role follows its names, or stands before them with a colon."""
    people: list[tuple[str, str]] = []
    waiting: list[str] = []
    leading = ""
    for piece in re.split(" ?[,、] ?", text.rstrip(".")):
        label, _, after = piece.partition(":")
        if role := after and role_named(label.partition("·")[0]):
            people += [(name, leading) for name in waiting]
            waiting, leading, piece = [], role, after.strip()
        before, _, last = piece.rpartition(" ")
        role = before and role_named(last.partition("·")[0])  # of two, as in 글·그림, the first
        waiting.append((before if role else piece).removesuffix(" 외"))
        if role:
            people += [(name, role) for name in waiting]
            waiting = []
    return people + [(name, leading) for name in waiting]


def _names_in(text: str, order: NameOrder) -> list[str]:
    if is_body(text):
        first, rest = _person_before_body(text)
        return [first, *_names_in(rest, order)] if first else [text]
    if re.match(EAST_ASIAN, text):
        names = re.split(r"[ ,/／]+", text.removesuffix("等").strip())
        are_whole = all(len(name) > 1 and is_among("chinese_surnames", name[0]) for name in names)
        if are_whole:
            return names
    text = _without_honorifics(_OTHERS.sub("", _NICKNAME.sub("", text)))
    groups = _at_conjunctions(text, order)
    if order is not NameOrder.SURNAME_FIRST:
        groups = list(map(_without_order, groups))
    return [_without_full_stop(name) for group in groups for name in _at_commas(group, order)]


def _without_order(text: str) -> str:
    """Tell the Jesuit of `Tom Larch SJ` from the initials of `Larch SJ` and `Van Dyke, S.J.`"""
    if len(text) > LONGEST_NAME or not (found := _LETTERS_LAST.fullmatch(text)):
        return text
    name, letters = found[1], found[2]
    surname, _, forenames = name.partition(", ")
    first, *others = surname.split() or [""]
    if forenames:  # or else it is the second of two people, as in Birch B, Larch SJ
        is_apart = "." not in letters or text.startswith(f"{name},")  # or Larch, Tom S.J.
        is_whole = is_apart and not any(map(is_initials, [*others, forenames]))
    elif text.startswith(f"{name},"):
        is_whole = bool(others) and is_forename(first)
    else:
        is_whole = bool(others) and not (is_among("particles", first) or is_spanish_surname(first))
    return name if is_whole and is_among("orders", re.sub("[. ]", "", letters)) else text


def _without_full_stop(name: str) -> str:
    """Return `Ann Larch.` as `Ann Larch`. A short word may be an abbreviation, as `Wm.` is."""
    return re.sub(r"(?<=[^\W\d]{4})\.$", "", name) if "," not in name else name


def _person_before_body(text: str) -> tuple[str, str]:
    """Split `Ann Larch and the World Bank`, but not `Food and Agriculture Organization`."""
    found = _PERSON_AND_MORE.fullmatch(text) if len(text) <= LONGEST_NAME else None
    if not found or is_body(found[1]):
        return "", text
    first, *_, last = found[1].split()
    return (found[1], found[2]) if is_forename(first) and not is_initials(last) else ("", text)


def _without_honorifics(text: str) -> str:
    """Return `Prof. Dr. Ann Larch, M.Sc.` as `Ann Larch`. `Dr. Seuss` keeps his."""

    def kept(found: re.Match[str]) -> str:
        return "" if is_among("honorifics", found[1]) else found[0]

    bare = re.sub(r"(?<![^ .,])(\w{2,4})\. ?(?=[^ ,]+ [^ ,])", kept, _DEGREE.sub("", text))
    is_titled = bare != text and " " in bare.partition(",")[0]
    return _DEGREES_LIKE_INITIALS.sub("", bare) if is_titled else bare


def _without_role(name: str) -> tuple[str, str]:
    stated = _ROLE_LAST.search(name)
    role = role_named(stated[1] or stated[2]) if stated else ""
    if stated and role and (stated[1] or stated[2].islower()):
        return name[: stated.start()], role
    return name, ""


def _at_conjunctions(text: str, order: NameOrder) -> list[str]:
    groups = re.split(_AND, text)
    if couple := re.fullmatch(rf"([^ ,]+), (\w+)(?:{_AND}|{_WEAK_AND})(\w+)", text):
        surname, *forenames = couple.groups()  # as in Larch, Ann and Bo
        if is_forename(forenames[1]) and not re.search(" [EY] ", text):
            return [f"{surname}, {forename}" for forename in forenames]
    pair = re.fullmatch(r"(\w+) [ey] ((\w+) [^,]+)", text)
    shares_a_surname = pair and is_forename(pair[3])  # as in Ana e João Ribeiro
    if pair and shares_a_surname:
        groups = [pair[1], pair[2]]
    if len(groups) == 2 and " " not in groups[0] and (shares_a_surname or is_forename(groups[0])):
        words = groups[1].split()
        if len(words) > 1 and "," not in text:  # as in Ann and Bo Larch
            groups[0] += f" {heading(groups[1]).name.partition(',')[0]}"
    if len(groups) == 2 and " " not in groups[1] and is_forename(groups[1]):
        words = groups[0].split()
        if leading := surname_in_capitals(words)[0]:  # as in DUPRAT Anne et Jules
            groups[1] = " ".join([*words[:leading], groups[1]])
    names = [name.split() for group in groups for name in group.split(" with ")]
    are_people = all(len(name) > 1 for name in names) and any(
        is_forename(name[0]) for name in names
    )
    if order is NameOrder.INVERTED and not (are_people or any("," in group for group in groups)):
        return [text]  # a body, such as Pike & Sons
    parted = []
    for group in groups:
        sides = re.split(_WEAK_AND, group)
        are_whole = all(" " in side for side in sides) and not _has_initial_between(group)
        parted += sides if are_whole and ("," in sides[0] or "," not in sides[-1]) else [group]
    return parted


def _has_initial_between(text: str) -> bool:
    """Tell `Mary Ann E Van Dyke`, who is one person, from `Ann Larch E Bo Birch`."""
    found = re.search(r"([^ ]+) [EY] ([^ ]+)", text)
    return bool(found and (is_forename(found[1]) or is_among("particles", found[2])))


def _at_commas(text: str, order: NameOrder) -> list[str]:
    """Split a text at the commas that part people, and not at those that follow a surname."""
    pieces: list[str] = []
    for piece in filter(None, (piece.strip() for piece in text.split(","))):
        is_addition = re.fullmatch(NAME_SUFFIX, piece) or piece.islower() or DATES.match(piece)
        if pieces and is_addition:
            pieces[-1] += f", {piece}"
        else:
            pieces.append(piece)
    names = [re.sub(r" ?[,(].*", "", piece).split() for piece in pieces]
    are_whole = all(len(words) > 1 and not all(map(is_initials, words)) for words in names)
    if are_whole and (len(pieces) != 2 or _are_two_people(names[0], names[1], order)):
        return pieces
    if len(pieces) % 2 == 0:
        return [
            f"{surname}, {forenames}"
            for surname, forenames in zip(pieces[::2], pieces[1::2], strict=True)
        ]
    return pieces if order is NameOrder.FORENAME_FIRST else [", ".join(pieces)]


def _are_two_people(first: list[str], second: list[str], order: NameOrder) -> bool:
    """Tell `Ann Larch, Bo Birch` from `Le Guin, Ursula K.`"""
    if order is NameOrder.INVERTED:
        return False
    if is_initials(first[-1]) or (surname_in_capitals(first)[0] and surname_in_capitals(second)[0]):
        return True  # as in Smith RF, Jones A
    if order is NameOrder.SURNAME_FIRST:
        return is_forename(first[-1])
    if is_forename(first[0]):
        return True
    if is_among("particles", first[0]) or is_spanish_surname(first[0]):
        return False
    if is_spanish_surname(first[-1]) and is_forename(second[-1]):
        return False
    if is_among("after_surname", first[1]):
        return False
    if is_initials(second[-1]) or is_among("particles", second[-1]):
        return False
    return order is NameOrder.FORENAME_FIRST or not is_forename(second[-1])
