"""TMS's own dialogue.

logging_in          logging a user in and out
first_password      having a student replace the password on the slip
executive, running  the SPECIFY PROGRAM loop; one program's task, which a double ATTN sets aside
reading, plain_words                   whether a line is a command or a search
while_searching     the same commands, typed in FIND
command_table       all the commands, by name and by role
utility             what a command of that loop is, and the session that it is given
basics, terminals, people, watching, replaying    the commands
wall, presenting                       a teacher's WALL and PRESENT
cataloging, accounts, reporting        those that do the work of `tms` commands
lab/                                   LAB, and //SCORE and the like in every program
changing                               CHANGE, to which a program hands its list
loads                                  a LOAD that outlasts its line, and its report
attending                              waiting on the process that loads, exports or changes
memory              how much a suspended program holds
rerun               the same loop, with a recording at the keyboard
"""
