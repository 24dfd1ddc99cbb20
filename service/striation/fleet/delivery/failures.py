"""Why a delivery failed. A library's own error can quote the URL, so none is passed on."""

import re
from http import HTTPStatus
from typing import Self

# Patterns in the libraries' errors, and what to tell the user for each.
CAUSES = {
    r"CERTIFICATE_VERIFY_FAILED": "Its certificate is not trusted, has expired or is for another "
    "host. If your own authority signed it, put that authority in the file SSL_CERT_FILE.",
    r"\[SSL": "No TLS connection could be made. Check the scheme and the port.",
    r"ProxyError": "The proxy would not connect to it.",
    r"not known|name resolution|NameResolutionError|getaddrinfo": "Its host name was not found.",
    r"Connection refused|connection attempts failed|unreachable": "Nothing answers at its address.",
    r"timed out": "It did not answer in time.",
    r"Connection reset|disconnected|unexpectedly closed": "It hung up without an answer.",
}


class NotTaken(Exception):
    """The target did not accept a message. The text is safe to log and to show."""

    def __init__(self, reason: str, status: int | None = None, retry_after_s: float = 0) -> None:
        super().__init__(reason)
        self.status, self.retry_after_s = status, retry_after_s

    @property
    def is_gone(self) -> bool:
        return self.status == HTTPStatus.GONE

    @property
    def is_busy(self) -> bool:
        """Whether the target as a whole is overloaded, so that every message must wait."""
        return self.status in (HTTPStatus.TOO_MANY_REQUESTS, HTTPStatus.SERVICE_UNAVAILABLE)

    @classmethod
    def answered(cls, status: int, retry_after_s: float = 0) -> Self:
        reason = f"It answered with status {status}."
        if status == HTTPStatus.GONE:
            reason += " That means the URL is gone for good, so give the service another."
        elif 300 <= status < 400:
            reason += " Redirects are not followed, so give the final URL."
        return cls(reason, status, retry_after_s)

    @classmethod
    def from_error(cls, error: str, otherwise: str) -> Self:
        """Explain a library's error text, or say `otherwise` if it is not recognised."""
        found = (meaning for pattern, meaning in CAUSES.items() if re.search(pattern, error))
        return cls(next(found, otherwise))
