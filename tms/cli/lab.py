"""`tms lab`: exercises, classes and results. A running server follows these changes at once."""

import sys
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import click

from sessions.layout import Table
from store.formats.cells import csv_line
from store.formats.names import format_asked
from tms.home.folder import Home
from tms.lab import classes
from tms.shell.options import FILE, code_argument, format_option, output_option, rows_format_option
from tms.shell.output import output_file, print_blocks

if TYPE_CHECKING:
    from store.formats.lists import named
    from tms.lab.enrolling import Slip

_RESULT_FORMATS = ("csv", "html", "trec", "qrels")
_CUT_HERE = "- " * 30 + "-"

_yes_option = click.option("--yes", is_flag=True, help="Do not ask first.")


@click.group()
def lab() -> None:
    """Set exercises in searching, make classes, and get their results."""


@lab.command()
@click.argument("name")
@code_argument
@click.option("--topics", type=FILE, metavar="FILE", required=True, help="The tasks.")
@click.option(
    "--judgments", "--judgements", type=FILE, metavar="FILE", required=True, help="The answers."
)
@click.option("--title", default="", help="What students see beside its name.")
@click.option("--test", "is_test", is_flag=True, help="Withhold scores until it is closed.")
@click.option("--class", "class_name", metavar="NAME", help="Set it for this class alone.")
@click.pass_obj
def add(
    home: Home,
    name: str,
    code: str,
    topics: Path,
    judgments: Path,
    title: str,
    is_test: bool,
    class_name: str | None,
) -> int:
    """Make an exercise on a catalogue, from SMART, TREC or BEIR files or spreadsheets."""
    from tms.lab import exercises
    from tms.lab.importing import import_files

    name, files = exercises.checked_name(name), (_read(topics), _read(judgments))
    with home.reading(code) as catalog:
        imported = import_files(catalog, *files)
        exercises.add_exercise(
            home.lab,
            name,
            catalog,
            imported.topics,
            imported.grades,
            title=title.encode(errors="replace").decode(),
            is_test=is_test,
            class_name=class_name,
        )
    print_blocks(*imported.remarks, *imported.findings, err=True)
    judged = _counted(sum(map(len, imported.grades.values())), "judgement")
    click.echo(f"Exercise {name} added: {_counted(len(imported.topics), 'topic')}, {judged}.")
    return 1 if imported.findings else 0


@lab.command("list")
@click.pass_obj
def list_all(home: Home) -> None:
    """List the exercises and the classes."""
    from tms.lab import exercises
    from tms.lab.attempts import all_attempts

    rows = [
        (
            *(exercise.name, exercise.catalog, "test" if exercise.is_test else "practice"),
            *("closed" if exercise.is_closed else "open", exercise.class_name or "all"),
            str(len(exercises.topics_of(home.lab, exercise))),
            str(len(all_attempts(home.lab, exercise))),
            exercise.title,
        )
        for exercise in exercises.all_exercises(home.lab)
    ]
    heading = ("EXERCISE", "CATALOGUE", "KIND", "STATE", "CLASS", "TOPICS", "ATTEMPTS", "TITLE")
    print_blocks(Table(rows, heading=heading) if rows else "There are no exercises.")
    names = {account.id: account.name for account in home.accounts.all()}
    class_rows = [
        (
            name,
            str(sum(student.account in names for student in classes.students_in(home.lab, name))),
            ", ".join(filter(None, map(names.get, classes.teachers_of(home.lab, name)))),
        )
        for name in classes.all_classes(home.lab)
    ]
    if class_rows:
        print_blocks("", Table(class_rows, heading=("CLASS", "STUDENTS", "TEACHERS")))


@lab.command()
@click.argument("name")
@click.pass_obj
def close(home: Home, name: str) -> None:
    """Take no more attempts at an exercise, and let students see their scores and the answers."""
    from tms.lab import exercises

    exercise = exercises.require_exercise(home.lab, name)
    exercises.set_closed(home.lab, exercise)
    click.echo(f"Exercise {exercise.name} closed.")


@lab.command("open")
@click.argument("name")
@click.pass_obj
def reopen(home: Home, name: str) -> None:
    """Take attempts at a closed exercise again."""
    from tms.lab import exercises

    exercise = exercises.require_exercise(home.lab, name)
    exercises.set_closed(home.lab, exercise, False)
    if exercise.has_shown_answers:
        _remark(exercises.ANSWERS_SHOWN)
    click.echo(f"Exercise {exercise.name} opened.")


@lab.command()
@click.argument("name")
@_yes_option
@click.pass_obj
def remove(home: Home, name: str, yes: bool) -> None:
    """Remove an exercise, with its judgements and all attempts at it."""
    from tms.lab import exercises
    from tms.lab.attempts import all_attempts

    exercise = exercises.require_exercise(home.lab, name)
    attempts = _counted(len(all_attempts(home.lab, exercise)), "attempt")
    _confirm(f"Remove exercise {exercise.name}, with {attempts}?", yes)
    exercises.remove_exercise(home.lab, exercise)
    click.echo(f"Exercise {exercise.name} removed.")


@lab.command("class")
@click.argument("name")
@click.argument("roster", metavar="FILE", type=FILE)
@click.option(
    "--teacher",
    "teacher_names",
    multiple=True,
    metavar="ACCOUNT",
    help="Let this account teach the class. May be given again.",
)
@rows_format_option
@output_option("Write the slips here, and not to standard output.")
@click.pass_obj
def make_class(
    home: Home, name: str, roster: Path, teacher_names: list[str], form: str, output: Path | None
) -> None:
    """Make accounts for a roster's newcomers, and print slips with their first passwords."""
    from tms.lab.enrolling import enrol

    teachers, table = list(map(home.accounts.require, teacher_names)), _read(roster)
    if output and output.is_file() and output.stat().st_size:
        raise click.ClickException(f"{output} exists, and may hold slips; name another file")
    with output_file(output, mode=0o600) as file:
        slips = enrol(home.lab, home.accounts, name, table, teachers, _remark)
        file.write("".join(f"{line}\n" for line in _slip_lines(name, slips, form)).encode())
    click.echo(f"Class {name.upper()}: {_counted(len(slips), 'new account')}.", err=True)


def _slip_lines(class_name: str, slips: Sequence["Slip"], form: str) -> list[str]:
    if form == "csv":
        return list(map(csv_line, [("name", "user", "password"), *slips]))
    lines = []
    for slip in slips:
        lines += [
            f"{slip.full_name}, class {class_name.upper()}",
            f"  User:      {slip.user}",
            f"  Password:  {slip.password}",
            "  You will choose your own at the first login. Then type LAB.",
            _CUT_HERE,
        ]
    return lines


@lab.command()
@click.argument("name")
@click.argument("account_names", metavar="[ACCOUNT]...", nargs=-1, required=True)
@click.pass_obj
def teachers(home: Home, name: str, account_names: list[str]) -> None:
    """Let these accounts teach a class, and no others."""
    from tms.lab.enrolling import set_teachers

    set_teachers(home.lab, name, list(map(home.accounts.require, account_names)))
    click.echo(f"Class {name.upper()} is taught by {', '.join(account_names)}.")


@lab.command()
@click.argument("name")
@_yes_option
@click.pass_obj
def end(home: Home, name: str, yes: bool) -> None:
    """End a class: remove its exercises, and its accounts with their files, attempts and logs."""
    from tms.lab.enrolling import end_class

    name = classes.require_class(home.lab, name)
    students = _counted(len(classes.students_in(home.lab, name)), "account")
    _confirm(f"End class {name}, and remove its {students} with all their work?", yes)
    taught_by = map(home.accounts.with_id, classes.teachers_of(home.lab, name))
    staff = " or ".join([*(account.name for account in taught_by if account), "an operator"])
    ended = end_class(home.lab, home.accounts, home.monitor_folder, name)
    print_blocks(
        *(f"{kept} is kept, being now staff or a teacher." for kept in ended.kept), err=True
    )
    removed = _counted(ended.removed, "account"), _counted(ended.recordings, "recording")
    click.echo(f"Class {name} ended: {' and '.join(removed)} removed.")
    print_blocks(
        "These are left, and may hold the students' names, marks and searches:",
        f"- results that {staff} saved in a session, in their own files: DELETE removes one;",
        f"- recordings of {staff}, in {home.monitor_folder}: `tms logs list` names them;",
        "- slips, results and exports that were written from the shell, and backups.",
        err=True,
    )


@lab.command()
@click.argument("name")
@format_option(*_RESULT_FORMATS, help="By default the output file's ending says, or it is csv.")
@output_option()
@click.option("--class", "class_name", metavar="NAME", help="Only this class.")
@click.option("--student", metavar="NAME", help="Only this student, as for one TREC run.")
@click.pass_obj
def results(
    home: Home,
    name: str,
    form: str | None,
    output: Path | None,
    class_name: str | None,
    student: str | None,
) -> None:
    """Write an exercise's results: a table, a page of plots, TREC runs, or their judgements."""
    from tms.lab import exercises, reports
    from tms.lab.results import results_of

    form = reports.format_for(form, str(output)) or format_asked(output, _RESULT_FORMATS)
    found = results_of(home.lab, exercises.require_exercise(home.lab, name), None, class_name)
    found = reports.of_student(found, student) if student else found
    with output_file(output, mode=0o600) as file:
        file.write(reports.written(found, form))
    if form == "trec" and reports.has_many_runs(found):
        print_blocks(reports.MANY_RUNS, err=True)


def _read(path: Path) -> "named.Table":
    from store.formats.lists.named import read_table

    return read_table(path, _remark)


def _remark(text: str) -> None:
    print_blocks(text, err=True)


def _confirm(question: str, yes: bool) -> None:
    if not (yes or sys.stdin.isatty()):
        raise click.UsageError("There is no terminal to ask on; if you mean it, add --yes.")
    if not (yes or click.confirm(question, err=True)):
        raise click.ClickException("nothing is removed")


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
