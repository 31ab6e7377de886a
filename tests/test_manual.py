"""What the manual shows is what TMS does.

tests/support/manual.py says which blocks are run. A `bash` block needs what a test lacks, such as
root, so only the names of its `tms` commands and options are checked, like those in the text.
"""

import re
import tomllib

import click
import pytest

from store.describing.crosswalk import parse_crosswalk
from tests import generated
from tests.support.desk import Desk
from tests.support.inventory import shell_commands, typed_commands
from tests.support.manual import PAGES, blocks, blocks_of, is_shown_by
from tests.support.records import record
from tests.support.shell import ROOT
from tms.home.settings import Settings, read_settings

WITH_EXAMPLES = [page for page in PAGES if any(block.is_transcript for block in blocks_of(page))]


@pytest.mark.usefixtures("cheap_hashes")
@pytest.mark.parametrize("page", WITH_EXAMPLES)
async def test_the_examples_are_real(page, home, start_server, connect, installed, tmp_path):
    for client in re.findall(r"\b(ssh|scp|curl) ", "".join(blocks(page, "console"))):
        installed(client)
    desk = Desk(tmp_path / "desk", home, start_server, connect)
    await desk.prepare(blocks_of(page))
    for block in blocks_of(page):
        if block.is_file:
            desk.save(block.label, block.text)
        elif block.is_transcript:
            await follow(desk, block)
    assert desk.status == 0


async def follow(desk, block):
    opening, exchanges = block.exchanges()
    assert exchanges, f"nothing is typed in:\n{block.text}"
    is_shell = block.language == "console"
    screen = "" if is_shell else await desk.log_in(block.label)
    assert f"\n{screen}".endswith(f"\n{opening}"), screen
    for typed, shown in exchanges:
        output = await (desk.run(typed) if is_shell else desk.type(block.label, typed))
        assert is_shown_by(shown, output), f"{typed!r} gave:\n{output}"


@pytest.mark.parametrize(
    ("shown", "is_right"),
    [
        ("3 found.\nOn dreams\nat 09:30\n", True),
        ("3 found.\n...\n", True),
        ("...\nat 17:05\n", True),
        ("3 found.\nOn dreams\n", False),
        ("3 found\n...\n", False),
        ("...\ndreams\n...\n", False),
        ("...\n3 found.\n...\n", False),
        ("", False),
    ],
)
def test_output_is_compared_by_whole_lines(shown, is_right):
    assert is_shown_by(shown, "3 found.\nOn dreams\nat 09:30\n") == is_right


@pytest.mark.parametrize("page", PAGES)
def test_every_command_and_option_that_is_named_exists(page):
    known = {context.command_path: context.command for context in shell_commands()}
    text = (ROOT / page).read_text()
    for line in re.findall(r"(?:`|^|/bin/|\$ )(tms [^`\n#|]*)", text, re.MULTILINE):
        name = max((name for name in known if f"{line} ".startswith(f"{name} ")), key=len)
        if isinstance(known[name], click.Group):
            assert not re.match(r" [a-z]", line[len(name) :]), line
        options = {"--help", *(opt for parameter in known[name].params for opt in parameter.opts)}
        assert set(re.findall(r"(?<=[ \[])--[a-z0-9-]+", line)) <= options, line


@pytest.mark.parametrize("page", PAGES)
def test_every_link_leads_somewhere(page):
    for target, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", (ROOT / page).read_text()):
        path = (ROOT / page).parent / target if target else ROOT / page
        assert path.exists(), target
        if anchor:
            titles = re.findall("^#+ (.*)", path.read_text(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", t).lower().replace(" ", "-") for t in titles]


def test_the_contents_list_every_page():
    linked = re.findall(r"\]\(([\w.]+)\)", (ROOT / "docs/README.md").read_text())
    assert {f"docs/{name}" for name in linked} == set(PAGES) - {"README.md", "docs/README.md"}


def test_the_settings_shown_are_sound_and_those_of_the_server_the_defaults(tmp_path):
    def settings(block):
        (tmp_path / "tms.toml").write_text(block)
        return read_settings(tmp_path / "tms.toml")

    (defaults,) = map(settings, blocks("docs/server.md", "toml"))
    assert defaults == Settings()
    assert all(settings(block).server.guests for block in blocks("docs/deployment.md", "toml"))
    for block in blocks("docs/copies.md", "toml") + blocks("docs/network.md", "toml"):
        assert settings(block) != Settings()


def test_the_mapping_shown_for_an_isis_data_base_is_sound():
    (block,) = blocks("docs/isis.md", "toml")
    crosswalk = parse_crosswalk(tomllib.loads(block)["fields"])
    assert [field.tag for field in crosswalk.apply(record("610 __$aFog$aMist").fields)] == [
        "650"
    ] * 2


def test_every_command_and_option_has_help():
    lacking = [
        f"{context.command_path} {item.name}"
        for context in shell_commands()
        for item in (context.command, *context.command.params)
        if not (isinstance(item, click.Argument) or item.help)
    ]
    for program, commands in typed_commands().items():
        assert commands, program
        explained = {command.name for command in commands if command.summary}
        lacking += [
            f"{program} {command.name}" for command in commands if command.name not in explained
        ]
    assert lacking == []


def test_the_reference_is_current():
    assert generated.REFERENCE.read_text() == generated.reference(), "run make docs"
    assert generated.STORE_REFERENCE.read_text() == generated.store_reference(), "run make docs"


async def test_the_picture_of_screen_is_current(server):
    assert generated.SCREEN_PICTURE.read_text() == await generated.screen_picture(server), (
        "run make docs"
    )


def test_the_files_that_the_architecture_names_exist():
    named = re.findall(r"`(\w+/[\w/.]*)`", (ROOT / "docs/architecture.md").read_text())
    assert [name for name in named if name.islower() and not (ROOT / name).exists()] == []
