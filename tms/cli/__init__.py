"""The `tms` command. Results go to standard output, and progress and messages to standard error.

The exit status is 0 when done, 1 when done with findings, and 2 after a failure, which gets
one line and no traceback. Each command imports what it needs only when it is run,
since `tms --help` imports the module of every command.

main                finds a command here, in `tms.staff` or in a program, and reports its failure
serving             `tms serve` and `tms run`
catalogs, upkeep    listing, dropping, checking, reindexing, backing up and restoring
auditing            `tms check --records`
history, renaming   `tms history`, `tms undo` and `tms rename`
thesaurus           `tms thesaurus`, with `term_lists`
labels, stock       `tms desk labels`, `cards` and `stock`; `desk_lists` has its other reports
meaning             `tms meaning`
replaying           `tms replay`
completion          `tms completion`
streams             standard output and error, for a reader who may leave
"""
