"""Catalogues. Everything here is synchronous, and knows nothing of terminals.

Start at `Library`, which opens a `Catalog` of `Record`s. `__init__.pyi` lists the public names, and
docs/scripts.md shows them in use. Each part imports only from those below it in this list.

paper/        labels, overdue lists, the stock-take and the year's figures
network/      Z39.50 and SRU: queries, records, and asking other libraries
changing/     changing many records at once
auditing/     what needs mending in the records
circulation/  finding the copy that the desk means
finding/      a patron's search in plain words, as one value
scanning/     answering questions by reading every record
duplicates/   records of the same edition, and merging two
authorities/  renaming a subject; importing, checking and listing the thesaurus
managing/     loading files into a catalogue; checking and reindexing one
returning/    loading back an exported table, in which cells were corrected
editing/      a cataloger's changes to a catalogue, and undo
library       the catalogues of a folder, and connections to them
loading/      the steps of a load, and the transaction in which every change is written
following/    keeping loans with their copies when a catalogue changes
isis/         CDS/ISIS data bases
search/       the query tree, its evaluation, and the result list
ranking/      searching by plain words, and putting the best first
words/        the nearest spellings of a word
catalog/      a connection to one catalogue
folder        where the catalogues' files are, and the writers' lock
thesaurus/    a catalogue's controlled vocabulary
stem_index/   the inverted file of stems, for ranking
word_index/   the inverted file of words and their places, for Intrex
indexes/      inverted files, and the keys of headings
text/         cutting text into words, and words down to stems
batches/      many records at once, as arrays
storage/      the SQLite file
lending/      borrowers, loans and holds, in a file of their own
amending/     changing one record in memory, and merging two versions of it
sameness/     whether two records are the same record, edition or work
formats/      reading and writing files of records
describing/   what a record says, and what the public may see of it
parallel/     worker processes
patterns      users' regular expressions, within bounds
record        a record and its fields
folding       the spelling under which text is filed
errors        what can go wrong
exports       importing a public name at its first use
"""

from store.exports import lazy_exports

__getattr__, __dir__, __all__ = lazy_exports(__name__, __file__)
