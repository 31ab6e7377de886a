# The public names of this package. Each is imported when it is first used.
from .client import Broadcast as Broadcast, Connection as Connection, connected as connected
from .copying import Fetched as Fetched, as_our_own as as_our_own, best_for as best_for
from .libraries import OtherLibrary as OtherLibrary, library_at as library_at
from .plain_words import search_for_line as search_for_line
from .searches import Answer as Answer, RemoteError as RemoteError, Search as Search
