"""INTREX, after MIT's Project Intrex (1971): searching by the words of a subject.

dialogue               start-up, signing in, and the READY loop
lines, vocabulary      a line cut into commands; the table of command words
state, lists, timing   what a session holds: its lists of references, and the time used
grammar, evaluation    parsing a search; carrying it out, and counting its words
fields, documents      a record as Intrex's numbered fields; a document as it is printed
search_commands, list_commands, file_commands, output, guide    the commands
restrictions           what RESTRICT tests
    citations, thesaurus   CITE and EXPORT; THESAURUS
    savefile               the format of a save file
wording, playback      the messages of messages.toml; a request said back
"""
