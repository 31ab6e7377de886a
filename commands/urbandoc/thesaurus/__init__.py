"""Looking at the thesaurus, and keeping it.

vocabulary    the commands of a session
listings      the printed thesaurus
checking      its faults
batch         `tms urbandoc thesaurus`
"""
