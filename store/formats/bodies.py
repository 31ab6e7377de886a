"""Whether a name is that of a body, such as a firm, a society or a government, or of a person."""

import re

from store.describing.description import NAME_SUFFIX
from store.folding import fold
from store.formats.name_words import (
    EAST_ASIAN,
    is_among,
    is_forename,
    is_initials,
    words_of_kind,
)

# A Chinese, Japanese or Korean person's name is often shorter than four letters, and hardly ever
# longer than seven. A dot parts the names of a foreigner.
_EAST_ASIAN_BODY = re.compile(
    r"[^・·•]{2}(?:[委协協学學究议議工商総育員员][会會]|大[学學]|学院|學院|公司|中心|政府|[書书][店局]"
    r"|出版|研究|新聞|[编編][辑輯集写寫]|[銀银]行|連合|センタ|학교|학회|협회|연구|위원회)"
    r"|^[^・·•]{3,}[会會室部局课課館馆组組社院庁厅廳省处處団团署班委构構회부소원청]$"
    r"|^[^・·•]{4,}[所司관]$|^..[県县縣省庁]$|^[\u3400-\u9fff\uac00-\ud7af]{8,}$"
    r"|^(?:联合国|聯合國|国連|国务院|國務院)"
)
_ROMANISED_CHINESE = re.compile(
    r"\b(?:WEI YUAN HUI|YAN JIU|CHU BAN SHE|DA XUE|XUE (?:HUI|YUAN)|XIE HUI|GONG SI|BAN GONG"
    r"|(?:TU SHU|BO WU|DANG AN) GUAN|BIAN (?:JI|XIE|ZUAN|WEI)|ZHONG GONG|(?:XIAN|SHI) .+ JU)\b"
)
_FIRM = re.compile(
    r"(?i:(?:&|\band) (?:co|sons?|cie|bros|brothers)\b)|\bCo\.$"
    r"|^\w{3,}['’]s [^\W\da-z]"
    r"|^(?:PT|CV)\.? \w{3}|^(?:The|U\.S\.) \w"
    r"|(?i:^Tim (?:penulis|penyusun|redaksi|editor|guru|abdi|kreatif|pengembang)\b)"
)
_LONGEST_READ, _LONGEST_ACRONYM = 300, 5
_KINDS_OF_NAMES = ("forenames", "spanish_forenames", "spanish_surnames", "portuguese_surnames")
_MOST_NAMES = 4  # of one person, if none of them is a known forename or a particle
_ARABIC_ARTICLE = re.compile(r"\bال")
_ADDITIONS = re.compile(rf"\([^()]*\)|[,\s]+(?:{NAME_SUFFIX})$|,? \D{{0,4}}[0-9]{{3,4}}[-–?].*")


def is_body(name: str) -> bool:
    """Return whether a name shows that it is a body's. If nothing does, it is a person's."""
    if is_among("nobody", name):
        return False
    bare = _ADDITIONS.sub("", name[:_LONGEST_READ]).strip()
    surname, _, forenames = bare.partition(", ")
    if " " not in surname and forenames and all(map(is_forename, forenames.split())):
        return False  # as in Bureau, Bruno
    if _is_acronym(bare):
        return True
    folded = _ARABIC_ARTICLE.sub("", fold(bare))
    if any(map(_is_only_of_bodies, folded.split())) or _FIRM.search(bare):
        return True
    if re.search(EAST_ASIAN, bare):
        names = re.split(r"[,，、;；/／]", bare)
        return any(_EAST_ASIAN_BODY.search(re.sub(r"[^\w・·•]", "", text)) for text in names)
    if is_among("countries", bare.partition(". ")[0]):
        return True
    words = _ARABIC_ARTICLE.sub("", bare).split()
    if len(words) < 2 or _has_shape_of_person(bare):
        return False
    if any(is_among("words_of_bodies", word) for word in words):
        return True
    is_governments = is_among("countries", words[0]) and len(words) > 2
    return is_governments or bool(_ROMANISED_CHINESE.search(folded)) or _is_phrase(words)


def is_publisher(name: str, publisher: str) -> bool:
    """Return whether an author is the body that published the book, and no person who did."""
    words, firm = fold(name).split(), fold(publisher).split()
    is_same = firm[: len(words)] == words and all(map(_is_only_of_bodies, firm[len(words) :]))
    return bool(words) and is_same and not _has_shape_of_person(name)


def _is_acronym(name: str) -> bool:
    if not (name.isalpha() and name.isupper() and 1 < len(name) <= _LONGEST_ACRONYM):
        return False
    return not any(is_among(kind, name) for kind in _KINDS_OF_NAMES)


def _is_phrase(words: list[str]) -> bool:
    """Tell `Friends of the Harbour` from `Julian of Norwich`, and from a person's many names."""
    if len(words) > 3 and any(is_among("prepositions", word) for word in words):
        return True
    is_personal = any(
        is_forename(word) or is_among("particles", word) or is_among("conjunctions", word)
        for word in words
    )
    return len(words) > _MOST_NAMES and not is_personal and not re.search("[,/]", "".join(words))


def _is_only_of_bodies(word: str) -> bool:
    stems, endings = words_of_kind("stems_of_bodies"), words_of_kind("endings_of_bodies")
    cuts = range(1, min(len(word), 40) + 1)
    is_compound = any(word[:cut] in stems or word[-cut:] in endings for cut in cuts)
    return is_compound or word in words_of_kind("only_of_bodies")


def _has_shape_of_person(name: str) -> bool:
    """Tell `Melissa Bank`, `Bank, Zed` and `Bank MJ` from `World Bank`."""
    surname, comma, _ = name.partition(",")
    words = surname.split()
    if comma and len(words) <= 2:
        return True
    is_long = len(words) > 3 and not any(map(is_initials, words))
    if not words or is_long or re.match(r"U\. ?[SN]\.|U[SKN] ", name):
        return False
    return is_forename(words[0]) or (len(words) <= 3 and is_forename(words[-1]))
