"""Recognising a password that is typed on a command's line, where no command takes one.

Only the line's form is judged, never the user's role or the catalogue: a guest may have an account
too, and a password may be a word of some title.
"""

import re

MASK = "****"
"""What stands for a password, whatever its length."""


def _slips(word: str) -> list[str]:
    """Return the word with each letter in turn left out, doubled, or swapped with the next."""
    slips = []
    for at, letter in enumerate(word):
        before, after = word[:at], word[at + 1 :]
        slips += [
            before + after,
            before + letter * 2 + after,
            before + after[:1] + letter + after[1:],
        ]
    return slips


_PASSWORD = "|".join(["passw(?:d|o|or|ord)?", "pwd", *_slips("password"), "paswd", "passd", "pswd"])
# A command begins the line, perhaps after RESUME or the shell's `tms`, or follows the first //,
# which may come after a text that was offered. Every key is judged, so little may backtrack.
_START = r"^(?!\\) (?: \s*+ (?: (?:r|resume|tms) \s++ )? | (?> .*? (?<!:)// ) /*+ \s*+ )"
_USER_OPTION = r"""
    (?: --(?:role|key|card) (?:\s+|=) (?: "[^"]*" | '[^']*' | \S+ )
      | --(?:role|key|card|no-card|desk|no-desk|password-stdin|clear-keys|help) ) (?!\S)"""
_USER_VERB = rf"(?: a | add? | new | create | set | reset | p | pa | pass? | pw | {_PASSWORD} )"
_PLAIN_WORDS = r"[^\W\d]++ (?: [-\s,:'’]++ [^\W\d]++ )++ [.!?\s]*+ $"
_FORMS = (
    # PASSWORD secret
    rf"""(?:{_PASSWORD}) (?: [\s:=]++ | (?=[0-9'"‘“]) ) (?P<secret> \S.* )""",
    # CHANGE PASSWORD secret, but not `new password policies for schools`
    rf"""(?: change | set | reset | new ) \s+ (?: my \s+ )? (?:{_PASSWORD}) \s++ (?: to \s++ )?+
         (?!{_PLAIN_WORDS}) (?P<secret> \S.* )""",
    # PASS secret and //PASS a secret, but not `pass the butter`
    rf"(?: (?<=//) pass? \s++ | pass? \s++ (?!{_PLAIN_WORDS}) ) (?P<secret> \S.* )",
    # USER ADD name secret, with any options in between
    rf"""(?: users? \s* {_USER_VERB}
           | (?:u|us|use|usr|uesr|usre) \s+ (?: add | pass | {_PASSWORD} ) )
         (?: \s+ {_USER_OPTION} )*+ (?: \s+ (?![-*]) \S+ )?+ (?: \s+ {_USER_OPTION} )*+
         \s++ (?P<secret> \S.* )""",
    # LOGIN name secret. LOG alone is Intrex's, and takes a person's whole name.
    r"(?: login? | logon | log\s+in | (?<=//)log ) \s+ [\w.@-]+ \s++ (?P<secret> \S.* )",
)
_MISPLACED = [re.compile(f"{_START} {form}", re.IGNORECASE | re.VERBOSE) for form in _FORMS]
_AFTER_NAME = re.compile(r"^\s*+(?:login\s+)?+\S++\s++(?P<secret>\S.*)", re.IGNORECASE)

# Intrex does take a password on the line, as it did in 1971. These are obeyed, and only concealed.
_HOLD = re.compile(
    r"^(?>.*?\bintrex\b)(?>.*?\bhold[\s,]+)(?!(?:long|short|beg|skip|renew|ctss)\b)(?P<secret>[^\s,]+)",
    re.IGNORECASE,
)
_RELEASE = re.compile(r"(?:^|/)\s*+quit[a-z]*+[\s,]*+(?P<secret>.+)", re.IGNORECASE)


def is_misplaced(line: str) -> bool:
    """Return whether a line may hold a password that nothing should be given."""
    return any(form.search(line) for form in _MISPLACED)


def unescaped(line: str) -> str:
    """Return a line without the backslash by which its user says that it holds no password."""
    return line[1:] if line.startswith("\\") and is_misplaced(line[1:]) else line


def concealed(line: str, *, is_held: bool = False) -> str:
    """Return a line without what may be a password. QUIT takes one if the terminal `is_held`."""
    for form in (*_MISPLACED, _HOLD, *([_RELEASE] if is_held else [])):
        line = _masked(line, form)
    return line


def name_only(line: str) -> str:
    """Return a line of the login prompt without whatever follows the name."""
    return _masked(line, _AFTER_NAME)


def _masked(line: str, form: re.Pattern[str]) -> str:
    if found := form.search(line):
        return line[: found.start("secret")] + MASK + line[found.end("secret") :]
    return line
