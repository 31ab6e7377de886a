"""Writing into a catalogue: the steps of a load, which `store.managing.load` drives.

options       what the caller says of a load; `report` is what it is told
opening       from the paths that a user names to files of records and ISIS data bases
preparing     parses and compresses records, in worker processes; `extractor` takes their keys
filing        takes each record of a file through the next five, and accounts for it
gathering     makes one record of a list's rows of one edition; `homes` finds where they were
mistyped      finds the rows of a list whose barcodes have been corrected
retitled      finds those whose titles have, by their barcodes or their places
rereading     finds where rows were when fewer of their columns were understood
held          finds the records that the catalogue has, or had, under a number
echoes        tells the catalogue's own exports, which change nothing
matching      decides which held record a new one is a version of; `relisting`, without a number
waiting       keeps the records that cannot be matched before the end of their file
updating      brings that record up to date, keeping what people did to it
withheld      says what the public will not see of them
barcodes      says which barcodes are now on two records
writer        numbers and stores records
indexing      gathers their keys, and writes the indexes
journal       keeps what is replaced, for undo
turnover      finds the copies that came and went, for the accessions register
succession    finds the records that --replace brings again, for new books and lasting links
loans         takes the desk's loans along
transaction   makes all that succeed or fail together
upgrade       brings an older file up to date, with `doubtful_notes`
"""
