"""Book lists: a row for each book, and a name for each column.

columns     what each column holds, told from `columns.toml` or from the user's mapping
rows        a row as a reference
values      dates, ISBNs and the like, as spreadsheets mangle them
delimited   CSV and its kin, read and written
workbook    Excel and OpenDocument; `sheets` is the process that unpacks one
"""
