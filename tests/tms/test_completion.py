"""Completion, in a real shell."""

import shlex
import subprocess

import pytest

from tests.support.records import load_records, numbered
from tests.support.shell import environment, tms


def completions(bash, home, line):
    words = line.split(" ")
    script = f"""
        eval "$(tms completion bash)"
        COMP_WORDS=({shlex.join(words)}) COMP_CWORD={len(words) - 1}
        _tms_completion tms
        echo "${{COMPREPLY[@]}}"
    """
    done = subprocess.run(
        [bash, "-c", script], env=environment(home), capture_output=True, text=True
    )
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout.split()


@pytest.mark.parametrize(
    ("line", "offered"),
    [
        ("tms se", ["search", "serve"]),
        ("tms load --ti", ["--title"]),
        ("tms export DEMO --format marc", ["marc", "marcxml"]),
        ("tms search ", ["DEMO", "TOWN"]),
        ("tms urbandoc thesaurus list t", ["town"]),
    ],
)
def test_bash_completes(home, installed, line, offered):
    load_records(home.library, "TOWN", numbered(1))
    assert completions(installed("bash"), home.path, line) == offered


def test_codes_come_from_the_home_that_is_named(home, installed, tmp_path):
    for line in (f"tms --home {home.path} check ", f"tms check --home {home.path} "):
        assert completions(installed("bash"), tmp_path / "none", line) == ["DEMO"]
    assert not (tmp_path / "none").exists()


@pytest.mark.parametrize("shell", ["zsh", "fish"])
def test_other_shells_get_a_script(home, shell):
    assert f"_TMS_COMPLETE={shell}_complete" in tms(home.path, "completion", shell).stdout
