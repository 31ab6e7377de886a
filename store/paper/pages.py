"""Pages to print are HTML. A browser shapes every script and finds a font for it; PDF would not."""

from pathlib import Path


def rendered(template: str, **values: object) -> bytes:
    """Return a page of this folder in UTF-8, with every value escaped."""
    from jinja2 import Environment, FileSystemLoader, StrictUndefined  # slow to import

    environment = Environment(
        loader=FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["mm"] = "{:.3f}mm".format
    return environment.get_template(template).render(values).encode()
