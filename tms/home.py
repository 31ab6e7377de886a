"""The home: the one folder that holds everything TMS keeps."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path

from store.catalog import Catalog
from store.indexes.definitions import Definitions, builtin_definitions, parse_definitions
from store.library import Library
from tms.accounts.database import Accounts
from tms.errors import SetupError
from tms.settings import Settings, read_settings

SAMPLE_CODE = "DEMO"
_SAMPLE_TITLE = "Sample catalogue (model-written records)"
_SAMPLE_FILE = Path(__file__).parent / "sample" / "demo.mrk"


class Home:
    """A batch command receives this as its click context's object."""

    def __init__(self, path: Path | None = None) -> None:
        if path is None:
            from platformdirs import user_data_path

            path = user_data_path("tms", appauthor=False)
        self.path = path.expanduser().absolute()
        if self.path.exists() and not self.path.is_dir():
            raise SetupError(f"the home {self.path} is not a folder")
        self.library = Library(self.path / "catalogs")
        self.accounts = Accounts(self.path / "accounts.db")
        self.host_key_path = self.path / "ssh_host_key"
        self.monitor_folder = self.path / "monitor"
        self.rejects_folder = self.path / "rejects"
        self.programs_folder = self.path / "programs"

    @cached_property
    def settings(self) -> Settings:
        return read_settings(self.path / "tms.toml")

    @contextmanager
    def reading(self, code: str) -> Iterator[Catalog]:
        """Open a catalogue for a batch command."""
        self.furnish_for(code)
        with self.library.reading(code) as catalog:
            yield catalog

    def furnish_for(self, code: str) -> None:
        if code.upper() == SAMPLE_CODE:
            self.furnish()

    def create(self) -> None:
        self.path.mkdir(mode=0o700, parents=True, exist_ok=True)

    def furnish(self) -> None:
        """Give a home without catalogues the sample one."""
        self.create()
        if not self.library.codes():
            from store.loading.load import Options, load  # slow to import

            definitions = self.index_definitions()
            load(self.library, SAMPLE_CODE, [_SAMPLE_FILE], definitions, Options(_SAMPLE_TITLE))

    def default_catalog(self) -> str:
        """The configured one, or else the first by code; the sample only if it is alone."""
        codes, wanted = self.library.codes(), self.settings.server.default_catalog.upper()
        return min(
            codes, key=lambda code: (code != wanted, code == SAMPLE_CODE), default=SAMPLE_CODE
        )

    def index_definitions(self) -> Definitions:
        """The built-in indexes, then those that programs bring, then the site's: the later win."""
        from importlib.metadata import entry_points

        definitions = builtin_definitions()
        for entry in entry_points(group="tms.indexes"):
            definitions |= parse_definitions({entry.name: entry.load()}, entry.value)
        return definitions | parse_definitions(self.settings.indexes, str(self.path / "tms.toml"))
