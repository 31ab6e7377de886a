"""What every session of one process shares."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass

from logs.recorder import Recorder
from tms.home import Home
from tms.overlays import Overlays
from tms.workers import Workers

GUESTS = ("GUEST", "GP01", "GP02", "GP03")


@dataclass(frozen=True, slots=True)
class Services:
    home: Home
    workers: Workers
    overlays: Overlays
    recorder: Recorder
    guests_allowed: bool

    def is_guest(self, name: str) -> bool:
        return self.guests_allowed and name.upper() in GUESTS


@contextmanager
def running_services(home: Home, *, guests_allowed: bool) -> Iterator[Services]:
    home.furnish()
    with closing(home.library), Recorder(home.monitor_folder) as recorder, Workers() as workers:
        yield Services(home, workers, Overlays(home.programs_folder), recorder, guests_allowed)
