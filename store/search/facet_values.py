"""The names of the facets, and one of their values. Unlike `facets`, this needs no NumPy."""

from typing import Literal, NamedTuple, TypeAlias

Facet: TypeAlias = Literal[
    "language", "decade", "material", "subject", "author", "location", "status"
]


class FacetValue(NamedTuple):
    """One value of a facet, with the number of a list's records that have it."""

    facet: Facet
    value: str
    """Its folded form. `ResultList.labels` gives it as people write it."""
    records: int
