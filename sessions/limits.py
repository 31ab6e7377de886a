"""What a client may take. Each is a setting under `[limits]` in tms.toml."""

from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Limits:
    line_characters: int = 4096
    login_seconds: float = 120
    login_tries: int = 5
    """How many wrong passwords one connection may give."""
    login_delay_seconds: float = 5
    """The longest that earlier wrong passwords make a login wait."""
    idle_seconds: float = 3600
    kiosk_seconds: float = 180
    """How long SCREEN, as the start program, keeps what an idle guest has done."""
    sessions: int = 10_000
    sessions_per_address: int = 50
    output_bytes: int = 1024 * 1024
    """The amount of unsent output at which a client is dropped."""
    stall_seconds: float = 60
    """How long a client may leave output unread."""
    files: int = 20
    file_bytes: int = 32 * 1024 * 1024
    """The limit for all of a user's files together."""
    upload_bytes: int = 1024 * 1024 * 1024
    """The separate limit for all that a cataloger has uploaded."""
    guest_files_bytes: int = 1024 * 1024 * 1024
    """The limit for the files of all guests together."""
    guest_job_seconds: float = 5
    """The processor time that one step of a guest's request may take."""
    calls_per_minute: int = 5
    """For each account, and for the guests of each address."""
    network_requests_per_minute: int = 600
    """Over SRU and Z39.50, for each address but loopback."""
    pages_per_minute: int = 3000
    """Likewise for web pages. A whole class may be behind one address."""
    suspended_seconds: float = 24 * 3600
    """How long an account's program is kept after its connection has dropped."""
    suspended_bytes: int = 256 * 1024 * 1024
    """The memory that all such programs together may hold."""
    tab_seconds: float = 1800
    """How long a browser's session waits for its tab to come back."""
