"""`tms urbandoc`."""

import click

from commands.urbandoc import batch_editing, batch_publish, batch_reports, batch_search
from commands.urbandoc.batch_thesaurus import thesaurus


@click.group(
    commands=[
        *(batch_search.search, batch_publish.publish),
        *(batch_reports.check, batch_reports.postings, batch_reports.stats, batch_reports.show),
        *(batch_editing.update, batch_editing.rename, batch_editing.history, batch_editing.undo),
        thesaurus,
    ]
)
def urbandoc() -> None:
    """Search by descriptors, check and change headings, keep a thesaurus, and publish an index."""
