"""Keeping loans, holds and counts with their copies, whatever is done to a catalogue.

A catalogue and the ledger cannot commit together. So the ledger notes the state in which it last
saw each catalogue, and one step brings it from there to the present. A change takes that step
before and after itself; after a crash, whoever next reads the catalogue does. Loans, holds and
counts refer only to the ledger's own titles and copies, so the step changes nothing but those.

entries     titles and copies as the ledger keeps them, and entering a record
titles      which record each title now is
pairing     where each known copy is sought
upsets      telling that a copy which is out has left, or has another barcode, or would
relinking   bringing the titles and copies of some records into line
step        the step
"""
