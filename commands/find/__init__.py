"""FIND: searching in plain words.

grammar      a line as terms and limits
searching    a line answered from one catalogue, with `matching`, `mending` and `numbers`
hits         a list from one catalogue or several
narrowing    the ways to narrow a list
screens      what the user has in view, and `display` lays it out
dialogue     the prompt, with its table of commands in `vocabulary`
    finder       what each line does; `steps` keeps the screens for BACK, and `shelf` serves SHELF
    personal     the commands for the next two, whose files `saved` reads and writes
kept         the list that a user gathers, and `taking` cites, saves and prints it
following    searches of which an account is told at login
batch        `tms find`, with `checking` for --each; `options` is the same in a session
"""
