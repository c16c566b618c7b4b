"""Getting one file from a Maven repository, and saying exactly why if that fails."""

import math
import time
from contextlib import suppress
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from http import HTTPStatus

from graphopt.runtime import progress
from graphopt.runtime.wording import counted

_TIMEOUT_SECONDS = 30
_USUAL_WAIT_SECONDS = 15  # If the repository does not say how long.
_LONGEST_WAIT_SECONDS = 120  # A user who must wait for longer is better off being told so.
_POLL_SECONDS = 0.1
_BUSY = {
    HTTPStatus.TOO_MANY_REQUESTS: "has had too many requests from this address",
    HTTPStatus.SERVICE_UNAVAILABLE: "is unavailable",
}


class DownloadError(Exception):
    """A file was not downloaded. The message gives the reason and the remedy."""


class RepositoryBusyError(DownloadError):
    """The repository asks to be left alone for ``seconds``."""

    def __init__(self, status: HTTPStatus, seconds: int) -> None:
        self.seconds, self._reason = seconds, f"the Maven repository {_BUSY[status]} (HTTP {status.value})"
        minutes = counted(max(math.ceil(seconds / 60), 1), "minute")
        super().__init__(f"{self._reason}. Try again in {minutes}.")

    def wait(self) -> None:
        """Wait as asked, in a step that shows and can be cancelled. Raise if that would take too long."""
        if self.seconds > _LONGEST_WAIT_SECONDS:
            raise self
        with progress.step(f"Waiting {self.seconds} s, because {self._reason}", self.seconds) as advance:
            for _ in range(round(self.seconds / _POLL_SECONDS)):
                time.sleep(_POLL_SECONDS)
                advance(_POLL_SECONDS)


def get(repository: str | None, path: str) -> bytes:
    """Return the file at ``path`` in a repository, which is Maven Central unless another is given."""
    import requests  # These are slow to import, and rarely needed.
    from jgo.constants import MAVEN_CENTRAL_URL

    url, name = f"{(repository or MAVEN_CENTRAL_URL).rstrip('/')}/{path}", path.rpartition("/")[2]
    try:
        response = requests.get(url, timeout=_TIMEOUT_SECONDS)
    except requests.RequestException as error:
        raise DownloadError(
            f"there was no connection for {name}. Check your network or HTTPS_PROXY, and try again."
        ) from error
    status = response.status_code
    if status in _BUSY:
        raise RepositoryBusyError(
            HTTPStatus(status), seconds_to_wait(response.headers.get("Retry-After", ""))
        )
    if status == HTTPStatus.NOT_FOUND:
        raise DownloadError(f"the Maven repository does not offer {name}.")
    if status != HTTPStatus.OK:
        raise DownloadError(f"the Maven repository answered HTTP {status} for {name}. Try again later.")
    return response.content


def seconds_to_wait(retry_after: str) -> int:
    """Read the header Retry-After, which holds a number of seconds or a date (RFC 9110, section 10.2.3).

    >>> seconds_to_wait("30"), seconds_to_wait("Sun, 06 Nov 1994 08:49:37 GMT"), seconds_to_wait("soon")
    (30, 1, 15)
    """
    with suppress(ValueError, OverflowError):
        return max(math.ceil(float(retry_after)), 1)
    with suppress(ValueError, OverflowError):
        date = parsedate_to_datetime(retry_after)
        wait = date.replace(tzinfo=date.tzinfo or UTC) - datetime.now(UTC)
        return max(math.ceil(wait.total_seconds()), 1)
    return _USUAL_WAIT_SECONDS
