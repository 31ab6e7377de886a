"""Recording the keys that are typed into a frame, less those of a library card."""

from collections.abc import Callable

from sessions.input.keys import Keystroke, Mouse
from store.lending.borrowers import LONGEST_CARD
from tms.logins.login import CurrentLogin

# Less of a card than this tells nothing, and would hide the numbers of hits.
_SHORTEST_MASKED = 2
_SHORTEST_KEPT_MASKED = 3


class FrameKeys:
    """From its first digit a word is held back and masked, until it ends and can be looked up.

    The user sees no difference, so nobody learns by it which numbers are cards.
    """

    def __init__(self, current: CurrentLogin, write: Callable[[str], None]) -> None:
        self._current, self._write = current, write
        self._word = ""
        self._forms: list[str] = []
        self._held: list[str] = []

    def must_judge_before(self, key: str | Keystroke | Mouse) -> bool:
        return bool(self._held) and (len(self._held) > LONGEST_CARD or not _is_in_a_word(key))

    def record(self, key: str | Keystroke | Mouse, keys: str) -> None:
        """Take a key, with what the password guard would have recorded of it."""
        if not _is_in_a_word(key):
            self._word = ""
        elif isinstance(key, str):
            self._word = (self._word + key)[-LONGEST_CARD:]
        else:
            self._word = self._word[:-1]
        has_digit = any(map(str.isdigit, self._word))
        if not (self._held or (has_digit and self._current.login.cards.exist())):
            self._write(keys)
            return
        self._held.append(keys)
        if has_digit and len(self._word) >= _SHORTEST_MASKED:
            self._forms.append(self._word)
            self._current.login.terminal.screen.mask.set_unjudged(self._forms)

    async def judge(self) -> None:
        """Look the word up, in each form that it has had. Nothing is lost if this is cancelled."""
        self.release(is_card=bool(await self._current.login.cards.find(" ".join(self._forms))))

    def release(self, *, is_card: bool) -> None:
        mask = self._current.login.terminal.screen.mask
        if is_card:
            mask.add(form for form in self._forms if len(form) >= _SHORTEST_KEPT_MASKED)
            self._held = ["*" for keys in self._held if keys.isprintable()]
        for keys in self._held:
            self._write(keys)
        self._word, self._forms, self._held = "", [], []
        mask.set_unjudged(())


def _is_in_a_word(key: str | Keystroke | Mouse) -> bool:
    return (isinstance(key, str) and key not in " /") or key is Keystroke.BACKSPACE
