"""The catalogue's SQLite file.

schema        its tables, versions and migrations
compression   how each record is compressed
sort_table    the stored keys for sorting
derived       what connections share in memory
traces        what the latest small changes touched, by which that is patched
damage        finding damage in a file, for a backup
origins       which catalogue a file is, and whether it was dropped
history       the table of changes
accessions    the copies that each change added and withdrew
arrivals      when each record first came
former        what has become of books whose lasting names no record has
stages        what has changed since a state that another file has noted
moments       records as they were a little earlier, for a scan
bases         the version that its file gave of each record that a person has changed
"""
