"""The certificate for telnet over TLS."""

import ssl
from pathlib import Path


class CertificateError(Exception):
    pass


def server_context(certificate: Path, key: Path) -> ssl.SSLContext:
    def refuse_passphrase() -> str:
        raise CertificateError(f"{key} has a passphrase; give TMS a copy without one")

    for path in (certificate, key):
        path.open().close()  # OpenSSL would not say which of them it cannot read
    context = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    try:
        context.load_cert_chain(certificate, key, refuse_passphrase)
    except ssl.SSLError as error:
        raise CertificateError(
            f"{certificate} and {key} are not a certificate and its key in PEM form"
            f" ({error.reason or error.strerror})"
        ) from None
    return context
