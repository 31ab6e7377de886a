"""What sessions leave behind: a monitor file for each login, and the search log.

monitor, searches   the two formats, and writing them
recorder            the one thread that writes; sessions only append to memory
quota               the limits on the disk that they take
recording, archive  reading one session's files; finding sessions, and pruning
markers             the labels that give a recording its structure
timeline            where a recording's commands and searches are
emulator, script    a recording as screens and a transcript; as questions and answers
report, page        the usage report; it and other reports as HTML pages
export              the search log as a table for research
characters, private what text does to a terminal; files for their owner's eyes only
"""
