"""The home: the one folder that holds everything TMS keeps."""

from __future__ import annotations

import os
import threading
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from propcache import cached_property

from tms.errors import SetupError

# `tms --help` imports this module, so the slow imports wait until they are needed.
if TYPE_CHECKING:
    from store.catalog import Catalog
    from store.describing.copy_layouts import SiteLayouts
    from store.describing.public_fields import NamedFields
    from store.editing.revising import Reviser
    from store.indexes.definitions import Definitions
    from store.lending.ledger import Ledger
    from store.lending.rules import Rules
    from store.library import Library
    from store.loading.report import Observer
    from store.network.libraries import OtherLibrary
    from tms.accounts.database import Accounts
    from tms.home.settings import Settings
    from tms.lab.database import LabFile

SAMPLE_CODE = "DEMO"
_SAMPLE_TITLE = "Sample catalogue (model-written records)"
_SAMPLE_FILE = Path(__file__).parent / "sample" / "demo.mrk"
_SAMPLE_EXERCISE = _SAMPLE_FILE.with_name("exercise.toml")
_ADDING_SAMPLE = threading.Lock()


class Home:
    """The folder of all that TMS keeps. A batch command gets it as its context's object."""

    def __init__(self, path: Path | None = None) -> None:
        if path is None:
            from platformdirs import user_data_path

            path = user_data_path("tms", appauthor=False)
        self.path = path.expanduser().absolute()
        if self.path.exists() and not self.path.is_dir():
            raise SetupError(f"the home {self.path} is not a folder")
        self.host_key_path = self.path / "ssh_host_key"
        self.monitor_folder = self.path / "monitor"
        self.rejects_folder = self.path / "rejects"
        self.programs_folder = self.path / "programs"

    @cached_property
    def library(self) -> Library:
        """The home's catalogues."""
        from store.library import Library

        library = Library(self.path / "catalogs", self.index_definitions)
        library.on_outdated = self._upgrade
        library.site_layouts, library.location_names = self._site_layouts, self._location_names
        library.site_fields = self._site_fields
        loans = str(self.path / "loans.db")  # every search asks, and a path is slower
        library.ledger = lambda: self.ledger if os.access(loans, os.F_OK) else None
        return library

    def _site_fields(self) -> NamedFields:
        from store.describing.public_fields import fields_of_site
        from store.errors import BadDefinition

        try:
            return fields_of_site(self.settings.privacy)
        except BadDefinition as error:
            raise SetupError(f"{self.path / 'tms.toml'}: {error}") from None

    def _site_layouts(self) -> SiteLayouts:
        from store.describing.copy_layouts import layouts_of_site
        from store.errors import BadDefinition

        try:
            return layouts_of_site(self.settings.copies)
        except BadDefinition as error:
            raise SetupError(f"{self.path / 'tms.toml'}: {error}") from None

    @cached_property
    def other_libraries(self) -> list[OtherLibrary]:
        """The libraries that the settings name."""
        from store.errors import BadDefinition
        from store.network.libraries import libraries_of

        try:
            return libraries_of(self.settings.libraries)
        except BadDefinition as error:
            raise SetupError(f"{self.path / 'tms.toml'}: {error}") from None

    def _location_names(self) -> Mapping[str, str]:
        try:
            return self.settings.locations
        except SetupError:  # a server or a load says so, and records can be read meanwhile
            return {}

    def _upgrade(self, code: str) -> None:
        from tms.progress.bars import ProgressBars  # slow to import

        with ProgressBars() as bars:
            self.library.upgrade(code, bars)

    def upgrade_catalogs(self) -> list[str]:
        """Upgrade all that an earlier TMS wrote, or other settings. Return what went wrong."""
        from store.errors import StoreError

        problems = []
        for code in self.library.outdated_codes():
            try:
                self._upgrade(code)
            except StoreError as error:
                problems.append(str(error))
        return problems

    @property
    def shell_user(self) -> str:
        """The name under which a command's changes stand in the history."""
        import getpass

        try:
            return f"({getpass.getuser()})"
        except (KeyError, OSError):
            return "(shell)"

    @cached_property
    def accounts(self) -> Accounts:
        """The home's accounts."""
        from tms.accounts.database import Accounts

        return Accounts(self.path / "accounts.db")

    @cached_property
    def lab(self) -> LabFile:
        """The file of the home's classes and exercises."""
        from tms.lab.database import LabFile

        return LabFile(self.path / "lab.db")

    @cached_property
    def ledger(self) -> Ledger:
        """The file of the home's borrowers and loans."""
        from store.lending.ledger import FILE_NAME, Ledger

        return Ledger(self.path / FILE_NAME, self._lending_rules)

    def _lending_rules(self) -> Rules:
        from store.errors import BadDefinition
        from store.lending.rules import Rules

        try:
            return Rules.parse(self.settings.desk, self.settings.locations)
        except BadDefinition as error:
            raise SetupError(f"{self.path / 'tms.toml'}: {error}") from None

    @cached_property
    def settings(self) -> Settings:
        """The settings in the home's `tms.toml`, or else the defaults."""
        from tms.home.settings import read_settings

        return read_settings(self.path / "tms.toml")

    @contextmanager
    def reading(self, code: str, *, records_only: bool = False) -> Iterator[Catalog]:
        """Open a catalogue for a batch command. See `Library.reading` for `records_only`."""
        self.furnish_for(code)
        with self.library.reading(code, is_public=False, records_only=records_only) as catalog:
            yield catalog

    @contextmanager
    def revising(
        self,
        code: str,
        summary: str,
        *,
        dry_run: bool = False,
        may_create: bool = False,
        observer: Observer | None = None,
    ) -> Iterator[Reviser]:
        """Change a catalogue for a batch command, under the name of the system's user."""
        from tempfile import TemporaryDirectory

        from store.editing.revising import revising  # slow to import
        from store.library import Library
        from store.managing.upkeep import create
        from tms.progress.notices import Notices

        self.furnish_for(code)
        observer = observer or Notices()
        summary = summary.encode(errors="replace").decode()
        with ExitStack() as stack:
            library = self.library
            if may_create and not library.path(code).exists():
                if dry_run:
                    library = Library(Path(stack.enter_context(TemporaryDirectory())))
                    stack.callback(library.close)
                self.create()
                create(library, code, self.index_definitions())
            library.current_path(code)  # any upgrade is done here, where its progress shows
            yield stack.enter_context(
                revising(
                    library, code, self.shell_user, summary, keep=not dry_run, observer=observer
                )
            )

    def furnish_for(self, code: str) -> None:
        """Load the sample catalogue if this is its code and the home has no catalogue."""
        if code.upper() == SAMPLE_CODE:
            self.furnish()

    def create(self) -> None:
        """Make the home's folder if it is missing."""
        from logs.private import make_private_folder

        self.path.parent.mkdir(parents=True, exist_ok=True)
        make_private_folder(self.path)

    def furnish(self) -> None:
        """Give a home without catalogues the sample one."""
        self.create()
        if not self.library.codes():
            from store.loading.options import Options
            from store.managing.load import load  # slow to import

            definitions = self.index_definitions()
            load(self.library, SAMPLE_CODE, [_SAMPLE_FILE], definitions, Options(_SAMPLE_TITLE))

    def add_sample_exercise(self) -> None:
        """Give a home that has the sample catalogue its exercise, once."""
        from tms.lab.sample import add_sample, has_had_sample

        with _ADDING_SAMPLE:
            if SAMPLE_CODE in self.library.codes() and not has_had_sample(self.lab):
                with self.library.reading(SAMPLE_CODE, is_public=True) as catalog:
                    add_sample(self.lab, catalog, _SAMPLE_EXERCISE)

    def default_catalog(self) -> str:
        """Return the configured catalogue's code, or else the first.

        The sample counts only if alone.
        """
        codes, wanted = self.library.codes(), self.settings.server.default_catalog.upper()
        return min(
            codes, key=lambda code: (code != wanted, code == SAMPLE_CODE), default=SAMPLE_CODE
        )

    def logged_requests(self, program: str) -> list[str]:
        """Return the latest requests that sessions made of a program, without the refused ones."""
        from logs.searches import existing_search_log

        with existing_search_log(self.monitor_folder) as log:
            return log.texts(program) if log else []

    def index_definitions(self) -> Definitions:
        """Return the built-in indexes, then those that programs bring, then the site's: the later
        win.
        """
        from importlib.metadata import entry_points

        from store.indexes.definitions import builtin_definitions, parse_definitions

        definitions = builtin_definitions()
        for entry in entry_points(group="tms.indexes"):
            definitions |= parse_definitions({entry.name: entry.load()}, entry.value)
        return definitions | parse_definitions(self.settings.indexes, str(self.path / "tms.toml"))
