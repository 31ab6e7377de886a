"""Command tables: one declaration gives a prompt its matching, its HELP and its Tab key."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Self

from propcache import cached_property

from sessions.layout import Table

_JOINED = re.compile(r"((?://)?[A-Za-z]+)([0-9]+|['\"‘“].*)")


@dataclass(frozen=True, slots=True)
class Command:
    """One command that can be typed at a prompt."""

    usage: str
    """The name, then any arguments as HELP should show them: `SKIP [n]`."""
    summary: str
    """The line in HELP. If it is empty, the command works but is not listed."""
    shortest: str = ""
    """The least that may be typed; by default the whole name."""
    aliases: tuple[str, ...] = ()
    arguments: str = ".*"
    """A regular expression that the arguments, if it takes any, must match."""
    is_for_catalogers: bool = False
    """Whether HELP and Tab leave it out for everyone else."""

    @property
    def name(self) -> str:
        """The first word of the usage."""
        return self.usage.partition(" ")[0]

    def unlisted(self) -> Self:
        """Return the same command without a line in HELP."""
        return replace(self, summary="")

    def spellings(self) -> Iterator[str]:
        """Yield every way to type the name: whole, abbreviated, or as an alias."""
        name = self.name
        yield from (name[:size] for size in range(len(self.shortest or name), len(name) + 1))
        yield from self.aliases

    def accepts(self, arguments: str) -> bool:
        """Return whether these arguments are valid for the command."""
        pattern = self.arguments if " " in self.usage else ""
        return bool(re.fullmatch(pattern, arguments, re.IGNORECASE))


class Common(Command):
    """A command that means the same in every program. Where a prompt has it, `ask` obeys it."""


BASE = Common("BASE [code]", "choose another catalogue", aliases=("//BASE",), arguments=r"\S*")
QUIT = Common("QUIT", "leave the program", aliases=("EXIT",))


class Commands:
    """The commands of one prompt. They give it abbreviations, help and Tab completion."""

    def __init__(self, *commands: Command) -> None:
        self._commands = commands
        self.listed = [command.name for command in commands if command.summary]
        self._by_word: dict[str, list[Command]] = {}
        for command in commands:
            for word in command.spellings():
                self._by_word.setdefault(word, []).append(command)

    def __iter__(self) -> Iterator[Command]:
        return iter(self._commands)

    @cached_property
    def _for_the_public(self) -> "Commands":
        """The same commands, with those for catalogers unlisted."""
        return Commands(*(own.unlisted() if own.is_for_catalogers else own for own in self))

    def find(self, line: str) -> tuple[Command | None, str]:
        """Return the command and its arguments; or None and the whole line."""
        for word, rest in _readings(line):
            for command in self._by_word.get(word, ()):
                if command.accepts(rest):
                    return command, rest
        return None, line.strip()

    def match(self, line: str) -> tuple[str, str]:
        """Return the full name of a line's command, or an empty string, and the arguments."""
        command, rest = self.find(line)
        return command.name if command else "", rest

    def meant(self, line: str) -> Command | None:
        """Return the command that a line names, even if its arguments are wrong."""
        word = _readings(line)[0][0]
        return next(iter(self._by_word.get(word, ())), None)

    def advice(self, line: str) -> str:
        """Return what to say of a line that matches no command."""
        meant = self.meant(line)
        return (
            f"Type it so: {meant.usage}" if meant else "That is no command here; HELP lists them."
        )

    def help(self) -> Table:
        """Return the list of commands that HELP shows."""
        rows = [
            (f"{command.usage} ({command.shortest})" if command.shortest else command.usage, text)
            for command in self._commands
            if (text := command.summary)
        ]
        return Table(rows)


def _readings(line: str) -> list[tuple[str, str]]:
    """Return a command word and its arguments.

    The blank before a number or a quote may be left out.
    """
    word, _, rest = line.strip().partition(" ")
    readings = [(word.upper(), rest.strip())]
    if joined := _JOINED.fullmatch(line.strip()):
        readings.append((joined[1].upper(), joined[2]))
    return readings
