"""One desk, and what each line is there. Its methods wait for the disk.

A line is first looked up as a card and as a barcode, and only then read as a command or as words.
A return erases who had the copy, so a line lends or returns only if that is plainly meant.
"""

import re
from functools import partial

from commands.desk import wording
from commands.desk.actions import Actions, Step
from commands.desk.borrowers import Newcomer
from commands.desk.choices import Choices
from commands.desk.hold_shelf import hold_shelf
from commands.desk.orders import Orders
from commands.desk.scanning import Scanning
from commands.desk.seeking import Seeker, is_like_a_scan
from commands.desk.turn import Turn
from commands.desk.vocabulary import COMMANDS
from commands.desk.wording import Line, alert
from store import Library, StoreError, fold, sentence
from store.circulation import follow_all, take_notices
from store.lending import (
    Borrower,
    Ledger,
    borrower_with_former_card,
    borrowers_named,
    is_shaped_as_barcode,
    is_shaped_as_card,
    lent_among,
    open_holds,
    open_loans,
    without_aim_prefixes,
)

_PICK = re.compile("#([0-9]{1,3})")
_NO_BORROWERS = (
    "There are no borrowers yet. ADD and a name adds one, and tms desk borrowers FILE loads a list."
)
_LONGEST_REPEATED = 40


class Counter:
    def __init__(self, library: Library, ledger: Ledger, *, is_public: bool) -> None:
        self._library, self._ledger = library, ledger
        self._seeker = Seeker(library, ledger, is_public=is_public)
        self._actions, self._choices = Actions(ledger), Choices(ledger)
        self._turn = Turn(lambda: ledger.clock())
        parts = (ledger, self._seeker, self._actions, self._turn, self._choices)
        self._scanning, self._orders = Scanning(*parts), Orders(*parts)

    @property
    def prompt(self) -> str:
        return (
            f"{self._turn.task}, or OVERRIDE:" if self._actions.refused else f"{self._turn.task}:"
        )

    @property
    def is_busy(self) -> bool:
        """Whether there is a turn or a command, for a pause to end."""
        return bool(self._turn.borrower or self._turn.command)

    def begin(self, arguments: str) -> list[Line]:
        """Greet, or obey what was typed after DESK."""
        follow_all(self._library, self._ledger)
        answer = self._first_answer(without_aim_prefixes(arguments))
        return [*map(alert, take_notices(self._ledger)), *answer]

    def _first_answer(self, arguments: str) -> list[Line]:
        if not arguments:
            return [Line("HELP tells more." if self._ledger.exists() else _NO_BORROWERS)]
        if not (COMMANDS.match(arguments)[0] or is_like_a_scan(arguments.split()[0])):
            # Words may have been meant as a search, so they lend and return nothing.
            return self._named(arguments, lists_titles=True)
        return self.obey(arguments) or []

    def break_off(self) -> list[Line]:
        """End the turn or the command, though the user has not asked for that."""
        borrower, command = self._turn.borrower, self._turn.command
        if not self.is_busy:
            return []
        self._turn.break_off()
        self._drop_offers()
        ended = f"The turn of {borrower.name}" if borrower else command
        return [Line(f"{ended} has ended.")]

    def forget(self) -> None:
        """Forget who had what, once the desk has long been idle."""
        self._actions.forget()
        self._choices.clear()

    def obey(self, line: str) -> list[Line] | None:
        """Return the answer, or None if the line is a command that the dialogue must obey."""
        self._actions.expire()
        try:
            return self._obey(without_aim_prefixes(line))
        except StoreError as error:
            return [alert(sentence(error))]

    def _obey(self, line: str) -> list[Line] | None:
        refused, self._actions.refused = self._actions.refused, None
        in_hand, self._turn.in_hand = self._turn.in_hand, None
        if self._choices.may_be_meant(line) and (items := self._seeker.with_barcode(line)):
            self._actions.refused, self._turn.in_hand = refused, in_hand
            return [
                alert(f"Nothing is done. To pick from the list, type #{line}"),
                Line(f"Or scan {line} again for the barcode", wording.name_of(items[0])),
            ]
        if not line:
            self._give_turn(None)
            return []
        if pick := _PICK.fullmatch(line):
            return self._choices.pick(int(pick[1]))
        if (answer := self._scanned(line)) is not None:
            return answer
        command, text = self._command_in(line)
        match command:
            case "" if line.isalpha() and COMMANDS.meant(line):
                return [alert(COMMANDS.advice(line))]
            case "":
                return self._named(line)
            case "OVERRIDE" if refused:
                self._turn.in_hand = in_hand
                return refused()
            case "OVERRIDE":
                return [alert("Nothing was just refused.")]
            case "UNDO":
                return self._undo()
            case "RENEW" | "RETURN" | "LOST" | "HOLD" | "CANCEL":
                return self._orders.obey(command, text, in_hand) or self._unknown(text)
            case "HOLDS":
                return hold_shelf(self._ledger)
            case "ADD":
                return self._add(text)
            case "CARD":
                return self._replace_card(text)
        self._actions.refused, self._turn.in_hand = refused, in_hand
        return None

    def _command_in(self, line: str) -> tuple[str, str]:
        command, text = COMMANDS.match(line)
        if is_like_a_scan(line):  # such as the unknown card ADD001
            return "", line
        is_doubtful = text and not line.split()[0].isupper() and not is_like_a_scan(text)
        return ("", line) if is_doubtful and self._seeker.is_title(line) else (command, text)

    # Scans, names and titles

    def _scanned(self, line: str) -> list[Line] | None:
        """Obey a card, a barcode or a row of them. Return None if the line is something else."""
        if step := self._step_for(line):
            return step()
        words = line.split()
        if len(words) < 2 or not all(map(is_like_a_scan, words)):
            return None
        if not any(map(self._step_for, words)):
            return None
        return [row for word in words for row in self._obey(word) or []]

    def _step_for(self, scan: str) -> Step | None:
        if borrower := self._seeker.with_card(scan):
            return partial(self._begin_turn, borrower)
        if not (items := self._seeker.with_barcode(scan)):
            return None
        if self._turn.command:
            return partial(self._orders.go_on, scan)
        if not self._turn.borrower:
            items = lent_among(self._ledger, items)
        return partial(self._choices.with_scanned, items, self._scanning.with_copy)

    def _named(self, text: str, *, lists_titles: bool = False) -> list[Line]:
        named = self._seeker.named(text, may_be_borrower=True)
        if named.is_sure and named.borrowers:
            return self._begin_turn(named.borrowers[0])
        if named.borrowers and not named.titles:
            self._halt()  # the next copies are for one of these
        if self._turn.command:
            return self._orders.go_on(text) or self._unknown_line(text)
        with_title = self._scanning.with_title
        if named.is_sure and not lists_titles:
            return with_title(named.titles[0])
        people = [
            (Line(wording.who(own), own.card), partial(self._begin_turn, own))
            for own in named.borrowers
        ]
        titles = [(wording.title_line(own), partial(with_title, own)) for own in named.titles]
        return self._choices.offer([*people, *titles]) or self._unknown_line(text)

    def _unknown_line(self, text: str) -> list[Line]:
        """If it may be somebody's card, the copies that follow are neither lent nor returned."""
        answer, borrower = self._unknown(text), self._turn.borrower
        if self._is_number_of_a_choice(text) or not self._may_be_a_card(text):
            return answer
        self._halt()
        return [*answer, Line(f"The turn of {borrower.name} has ended.")] if borrower else answer

    def _may_be_a_card(self, text: str) -> bool:
        if " " in text or text.startswith('"'):
            return False
        if is_shaped_as_card(self._ledger, text):
            return True
        is_in_doubt = self._turn.borrower and is_like_a_scan(text)
        return bool(is_in_doubt) and not is_shaped_as_barcode(self._ledger, text)

    def _unknown(self, text: str) -> list[Line]:
        if not self._ledger.exists():
            return [alert(_NO_BORROWERS)]
        if borrower := borrower_with_former_card(self._ledger, text):
            return [alert(f"Unknown: {borrower.name} has another card now.")]
        if self._is_number_of_a_choice(text):
            return [alert(f"Unknown: {text}. To pick it, type #{text}")]
        return [alert("Unknown", text[:_LONGEST_REPEATED])]

    def _is_number_of_a_choice(self, text: str) -> bool:
        return text.isdecimal() and len(text) == 1 and self._choices.has(int(text))

    # Borrowers and their turns

    def _begin_turn(self, borrower: Borrower) -> list[Line]:
        self._give_turn(borrower)
        today = self._ledger.today()
        loans, holds = open_loans(self._ledger, borrower), open_holds(self._ledger, today, borrower)
        return [
            wording.summary(borrower, loans, holds, today),
            *(wording.loan_line(loan, today) for loan in loans),
            *(wording.hold_line(hold, today) for hold in holds),
        ]

    def _give_turn(self, borrower: Borrower | None) -> None:
        self._turn.give(borrower)
        self._drop_offers()

    def _halt(self) -> None:
        self._turn.halt()
        self._drop_offers()

    def _drop_offers(self) -> None:
        self._choices.clear()
        self._actions.refused = None

    def _undo(self) -> list[Line]:
        answer, borrower = self._actions.undo(), self._turn.borrower
        if borrower and not self._seeker.with_card(borrower.card):
            self._halt()
        return answer

    def _add(self, text: str, *, is_namesake: bool = False) -> list[Line]:
        self._halt()  # on a refusal, the newcomer's books must be neither lent nor returned
        newcomer = Newcomer.typed(text, partial(is_shaped_as_card, self._ledger))
        for other in [] if is_namesake else borrowers_named(self._ledger, newcomer.name):
            if fold(other.name) == fold(newcomer.name):
                self._actions.refused = partial(self._add, text, is_namesake=True)
                return [alert(f"Not added: {wording.who(other)} has card {other.card}")]
        added = self._actions.add(newcomer, self._seeker.is_barcode)
        self._give_turn(added)
        return [Line(f"Added {wording.who(added)}, with card {added.card}")]

    def _replace_card(self, card: str) -> list[Line]:
        if not (before := self._turn.borrower):
            self._halt()
            return [alert("Type the borrower's name first.")]
        changed = self._actions.replace_card(before, card, self._seeker.is_barcode)
        self._turn.borrower = changed
        return [Line(f"{before.name} now has card {changed.card}")]
