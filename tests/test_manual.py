"""What the manual shows is what TMS does."""

import re

import pytest

from tests.support.shell import ROOT
from tms.cli.main import cli
from tms.settings import Settings, read_settings
from tms.supervisor.executive import COMMANDS

PAGES = ["README.md", *sorted(f"docs/{path.name}" for path in (ROOT / "docs").glob("*.md"))]


def block(page, language):
    return re.search(rf"```{language}\n(.*?)```", (ROOT / page).read_text(), re.DOTALL)[1]


@pytest.mark.parametrize(
    "page", [page for page in PAGES if "```text\nTMS104A" in (ROOT / page).read_text()]
)
async def test_the_dialogues_are_real(user, page):
    _, *exchanges = block(page, "text").split("\n> ")
    assert exchanges
    for exchange in exchanges:
        typed, _, reply = exchange.partition("\n")
        assert await user.enter_line(typed) == reply.rstrip("\n") + "\n> "


def test_the_settings_shown_are_the_defaults(tmp_path):
    (tmp_path / "tms.toml").write_text(block("docs/server.md", "toml"))
    assert read_settings(tmp_path / "tms.toml") == Settings()


def test_every_command_is_in_the_manual():
    manual = "".join(path.read_text() for path in (ROOT / "docs").glob("*.md"))
    names = [f"tms {name}" for name in cli.list_commands(None)]
    names += [f"`{command.name}" for command in COMMANDS]
    assert [name for name in names if name not in manual] == []
