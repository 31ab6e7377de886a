"""One desk: whose turn it is, and what each line does. Its methods wait for the disk.

A line is first looked up as a card and as a barcode, and only then read as a command or as words.
"""

import re
from collections.abc import Callable
from functools import partial

from commands.desk import wording
from commands.desk.actions import Actions, Step
from commands.desk.borrowers import Newcomer
from commands.desk.hold_shelf import hold_shelf
from commands.desk.seeking import MOST_LISTED, Seeker, has_words, is_like_a_scan
from commands.desk.vocabulary import COMMANDS
from commands.desk.wording import Line, alert
from store import Library, StoreError, fold, sentence
from store.circulation import FoundTitle, follow_all, take_notices
from store.lending import (
    Borrower,
    Item,
    Ledger,
    borrower_with_former_card,
    borrowers_named,
    loan_of,
    open_holds,
    open_loans,
)

_WithCopy = Callable[[Item], list[Line]]
_PICK = re.compile("#([0-9]{1,3})")
_NO_BORROWERS = (
    "There are no borrowers yet. ADD and a name adds one, and tms desk borrowers FILE loads a list."
)
_NO_TURN = alert("Scan the borrower's card first.")
_LONGEST_REPEATED = 40


class Counter:
    def __init__(self, library: Library, ledger: Ledger, *, is_public: bool) -> None:
        self.borrower: Borrower | None = None
        """Whose turn it is."""
        self._library = library
        self._ledger, self._actions = ledger, Actions(ledger)
        self._seeker = Seeker(library, ledger, is_public=is_public)
        self._broken_off: Borrower | None = None
        """Whose turn has ended by itself, until the next scan."""
        self._in_hand: Item | None = None
        """The copy that was just scanned in a turn. A command alone is for that one."""
        self._choices: list[Step] = []

    @property
    def prompt(self) -> str:
        task = f"Lend to {self.borrower.name}" if self.borrower else "Return, or scan a card"
        return f"{task}, or OVERRIDE:" if self._actions.refused else f"{task}:"

    def begin(self, arguments: str) -> list[Line]:
        """Greet, or obey what was typed after DESK."""
        follow_all(self._library, self._ledger)
        return [*map(alert, take_notices(self._ledger)), *self._first_answer(arguments)]

    def _first_answer(self, arguments: str) -> list[Line]:
        if not arguments:
            return [Line("HELP tells more." if self._ledger.exists() else _NO_BORROWERS)]
        if not (COMMANDS.match(arguments)[0] or is_like_a_scan(arguments.split()[0])):
            # Words may have been meant as a search, so they lend and return nothing.
            return self._named(arguments, lists_titles=True)
        return self.obey(arguments) or []

    def break_off(self) -> list[Line]:
        """End the turn, though the user has not asked for that."""
        borrower = self.borrower
        if not borrower:
            return []
        self._give_turn(None)
        self._broken_off = borrower
        return [Line(f"The turn of {borrower.name} has ended.")]

    def obey(self, line: str) -> list[Line] | None:
        """Return the answer, or None if the line is a command that the dialogue must obey."""
        try:
            return self._obey(line)
        except StoreError as error:
            return [alert(sentence(error))]

    def _obey(self, line: str) -> list[Line] | None:
        refused, self._actions.refused = self._actions.refused, None
        in_hand, self._in_hand = self._in_hand, None
        if not line:
            self._give_turn(None)
            return []
        if pick := _PICK.fullmatch(line):
            return self._pick(int(pick[1]))
        if (answer := self._scanned(line)) is not None:
            return answer
        command, text = self._command_in(line)
        match command:
            case "" if line.isalpha() and COMMANDS.meant(line):
                return [alert(COMMANDS.advice(line))]
            case "":
                return self._named(line)
            case "OVERRIDE":
                return refused() if refused else [alert("Nothing was just refused.")]
            case "UNDO":
                return self._undo()
            case "RENEW":
                return self._renew(text, in_hand)
            case "RETURN":
                return self._with_loan(command, text, in_hand, self._actions.take_back)
            case "LOST":
                return self._with_loan(command, text, None, self._actions.lose)
            case "HOLD":
                return self._hold(text, in_hand)
            case "CANCEL":
                return self._cancel(text)
            case "HOLDS":
                return hold_shelf(self._ledger)
            case "ADD":
                return self._add(text)
            case "CARD":
                return self._replace_card(text)
        self._actions.refused, self._in_hand = refused, in_hand
        return None

    def _command_in(self, line: str) -> tuple[str, str]:
        command, text = COMMANDS.match(line)
        if is_like_a_scan(line):  # such as the unknown card ADD001
            return "", line
        is_doubtful = text and not line.split()[0].isupper() and not is_like_a_scan(text)
        return ("", line) if is_doubtful and self._seeker.is_title(line) else (command, text)

    # Scans

    def _scanned(self, line: str) -> list[Line] | None:
        """Obey a card, a barcode or a row of them. Return None if the line is something else."""
        if step := self._step_for(line):
            return step()
        words = line.split()
        if len(words) < 2 or not all(map(is_like_a_scan, words)) or not self._step_for(words[0]):
            return None
        return [row for word in words for row in self._obey(word) or []]

    def _step_for(self, scan: str) -> Step | None:
        if borrower := self._seeker.with_card(scan):
            return partial(self._begin_turn, borrower)
        if items := self._seeker.with_barcode(scan):
            return partial(self._with_scanned, items, self._lend_or_return)
        return None

    def _with_scanned(self, items: list[Item], act: _WithCopy) -> list[Line]:
        if len(items) == 1:
            return act(items[0])
        return [alert(f"{len(items)} copies have this barcode."), *self._list_copies(items, act)]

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
        self.borrower, self._choices = borrower, []
        self._broken_off = self._in_hand = self._actions.refused = None

    def _lend_or_return(self, item: Item) -> list[Line]:
        if self.borrower:
            self._in_hand = item
            return self._actions.lend(self.borrower, item)
        earlier, self._broken_off = self._broken_off, None
        warning = [alert(f"Not lent: the turn of {earlier.name} had ended.")] if earlier else []
        return warning + self._actions.take_back(item)

    # Names and titles

    def _named(self, text: str, *, lists_titles: bool = False) -> list[Line]:
        named = self._seeker.named(text, may_be_borrower=True)
        if named.is_sure and named.borrowers:
            return self._begin_turn(named.borrowers[0])
        if named.is_sure and not lists_titles:
            return self._with_title(named.titles[0])
        people = [
            (Line(wording.who(own), own.card), partial(self._begin_turn, own))
            for own in named.borrowers
        ]
        titles = [(wording.title_line(own), partial(self._with_title, own)) for own in named.titles]
        return self._list([*people, *titles]) or self._unknown(text)

    def _with_title(self, title: FoundTitle) -> list[Line]:
        """Lend or return a copy of a title. Naming it twice does not reach a second copy."""
        items = self._seeker.copies_of(title)
        loans = [loan for item in items if (loan := loan_of(self._ledger, item))]
        if not items:
            return [alert("It has no copy", title.title)]
        if not self.borrower:
            out, just = [loan.item for loan in loans], self._actions.returned
            again = [item for item in items if just and item.id == just.id]
            if len(out) > 1 or (out and again):
                return self._list_copies(out, self._lend_or_return)
            return self._lend_or_return((out or again or items)[0])
        theirs = [loan.item for loan in loans if loan.borrower.id == self.borrower.id]
        at_hand = [item for item in items if item.id not in {loan.item.id for loan in loans}]
        if len({item.volume for item in items}) > 1:
            return self._list_copies(items, self._lend_or_return)
        kept = open_holds(self._ledger, self._ledger.today(), self.borrower)
        theirs += [hold.item for hold in kept if hold.item in items and hold.item]
        if not theirs and len({(item.barcode, item.location) for item in at_hand}) > 1:
            return self._list_copies(at_hand, self._lend_or_return)
        return self._lend_or_return((theirs or at_hand or items)[0])

    def _unknown(self, text: str) -> list[Line]:
        if not self._ledger.exists():
            return [alert(_NO_BORROWERS)]
        if borrower := borrower_with_former_card(self._ledger, text):
            return [alert(f"Unknown: {borrower.name} has another card now.")]
        if text.isdecimal() and len(text) == 1 and 0 < int(text) <= len(self._choices):
            return [alert(f"Unknown: {text}. To pick it, type #{text}")]
        return [alert("Unknown", text[:_LONGEST_REPEATED])]

    def _list(self, choices: list[tuple[Line, Step]]) -> list[Line]:
        """Number some choices. They take a #, since 1 and 2 may be barcodes."""
        if not choices:
            return []
        self._choices = [step for _, step in choices[:MOST_LISTED]]
        lines = [line._replace(pick=f"#{at}") for at, (line, _) in enumerate(choices, 1)]
        more = ", or more words" if len(choices) > MOST_LISTED else ""
        return [*lines[:MOST_LISTED], Line(f"Nothing is done yet. Type #1 or the like{more}.")]

    def _list_copies(self, items: list[Item], act: _WithCopy) -> list[Line]:
        lines = [wording.copy_line(item, loan_of(self._ledger, item)) for item in items]
        return self._list(
            [(line, partial(act, item)) for line, item in zip(lines, items, strict=True)]
        )

    def _pick(self, number: int) -> list[Line]:
        if not 0 < number <= len(self._choices):
            return [alert(f"No list has a #{number} now.")]
        step, self._choices = self._choices[number - 1], []
        return step()

    # Commands

    def _undo(self) -> list[Line]:
        answer = self._actions.undo()
        if self.borrower and not self._seeker.with_card(self.borrower.card):
            self._give_turn(None)
        return answer

    def _renew(self, text: str, in_hand: Item | None) -> list[Line]:
        if text and text.upper() != "ALL":
            return self._with_loan("RENEW", text, None, lambda item: self._actions.renew([item]))
        if not self.borrower:
            return [alert("Scan a card first, or type RENEW and scan the copy.")]
        loans, today = open_loans(self._ledger, self.borrower), self._ledger.today()
        if not loans:
            return [alert(f"{self.borrower.name} has no loans.")]
        earlier = [loan for loan in loans if loan.lent < today]
        if not text and in_hand and in_hand.id in {loan.item.id for loan in earlier}:
            return self._actions.renew([in_hand])
        return self._actions.renew([loan.item for loan in earlier or loans])

    def _with_loan(
        self, command: str, text: str, in_hand: Item | None, act: _WithCopy
    ) -> list[Line]:
        """Act on a copy that is scanned, or named by its title. Their own loans come first."""
        if in_hand and not text:
            return act(in_hand)
        if items := self._seeker.with_barcode(text):
            return self._with_scanned(items, act)
        loans = open_loans(self._ledger, self.borrower) if self.borrower else []
        items = [loan.item for loan in loans if has_words(loan.item.work, text)]
        is_sure = bool(text) and not is_like_a_scan(text)
        if text and not items:
            named = self._seeker.named(text)
            items = [
                item
                for title in named.titles[:MOST_LISTED]
                for item in self._seeker.copies_of(title)
            ]
            out = [item for item in items if loan_of(self._ledger, item)]
            items = items if command == "LOST" else out or items
            theirs = [loan.item for loan in loans if loan.item in items]
            items, is_sure = theirs or items, named.is_sure and (bool(theirs) or not self.borrower)
        if not items:
            return (
                self._unknown(text) if text else [alert(f"Type {command}, a blank, and scan it.")]
            )
        return act(items[0]) if is_sure and len(items) == 1 else self._list_copies(items, act)

    def _hold(self, text: str, in_hand: Item | None) -> list[Line]:
        if not self.borrower:
            return [_NO_TURN]
        hold = partial(self._actions.hold, self.borrower)
        if not text:
            return (
                hold(in_hand.work) if in_hand else [alert("Type HOLD and a title, or a barcode.")]
            )
        if items := self._seeker.with_barcode(text):
            return self._with_scanned(items, lambda item: hold(item.work))
        named = self._seeker.named(text)
        if named.is_sure:
            return self._hold_title(self.borrower, named.titles[0])
        choices = [
            (wording.title_line(title), partial(self._hold_title, self.borrower, title))
            for title in named.titles
        ]
        return self._list([*choices]) or self._unknown(text)

    def _hold_title(self, borrower: Borrower, found: FoundTitle) -> list[Line]:
        if work := self._seeker.work_of(found):
            return self._actions.hold(borrower, work)
        return [alert("No hold, not in the catalogue", found.title)]

    def _cancel(self, text: str) -> list[Line]:
        if not self.borrower:
            return [_NO_TURN]
        today = self._ledger.today()
        holds = open_holds(self._ledger, today, self.borrower)
        scanned = [item.work for item in self._seeker.with_barcode(text)]
        holds = [hold for hold in holds if hold.work in scanned or has_words(hold.work, text)]
        if len(holds) == 1 and text:
            return self._actions.cancel(holds[0])
        choices = [
            (Line("Hold", wording.title_of(own.work)), partial(self._actions.cancel, own))
            for own in holds
        ]
        return self._list([*choices]) or [alert(f"{self.borrower.name} has no such hold.")]

    def _add(self, text: str, *, is_namesake: bool = False) -> list[Line]:
        self._give_turn(None)  # or the newcomer's books would go to the one before, on a refusal
        newcomer = Newcomer.typed(text)
        for other in [] if is_namesake else borrowers_named(self._ledger, newcomer.name):
            if fold(other.name) == fold(newcomer.name):
                self._actions.refused = partial(self._add, text, is_namesake=True)
                return [alert(f"Not added: {wording.who(other)} has card {other.card}")]
        added = self._actions.add(newcomer, self._seeker.is_barcode)
        self._give_turn(added)
        return [Line(f"Added {wording.who(added)}, with card {added.card}")]

    def _replace_card(self, card: str) -> list[Line]:
        if not (before := self.borrower):
            return [alert("Type the borrower's name first.")]
        self.borrower = self._actions.replace_card(before, card, self._seeker.is_barcode)
        return [Line(f"{before.name} now has card {self.borrower.card}")]
