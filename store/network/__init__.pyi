# The public names of this package. Each is imported when it is first used.
from .client import Connection as Connection, connected as connected, search_once as search_once
from .copying import Fetched as Fetched, as_our_own as as_our_own, best_for as best_for
from .libraries import OtherLibrary as OtherLibrary, library_at as library_at
from .searches import Answer as Answer, RemoteError as RemoteError, Search as Search
