"""The `tms` command. Results go to standard output, and progress and messages to standard error.

The exit status is 0 when done, 1 when done with findings, and 2 after a failure, which gets
one line and no traceback. Each command imports what it needs only when it is run.
"""
