"""The inverted file of stems, by which `store.ranking` searches. `Catalog.stems` opens it.

It has, for each stem, one posting for each record that has it in a title, a name, a subject, a
series, its contents or its summary. It also has each record's whole titles.

    keys        the stem of a word, and the key of a whole title
    postings    what a posting says of its word
    work_keys   numbers that the editions of a work share
    linked_keys those numbers as they are searched
    extractor   the postings of a batch of records
    stems       looking them up
"""
