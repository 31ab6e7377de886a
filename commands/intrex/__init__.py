"""INTREX, after MIT's Project Intrex (1971): searching by the words of a subject.

dialogue                  start-up, signing in, and the READY loop
lines, vocabulary         a line cut into commands; the table of command words
state, lists, timing       what a user has before them: the lists, and the time used
grammar, search           what a search may say; carrying it out, and counting its words
fields, documents         a record as Intrex's numbered fields; a document as it is printed
searching, output, naming, saving, guide    the commands
messages, playback           the messages of messages.toml; a request said back
"""
