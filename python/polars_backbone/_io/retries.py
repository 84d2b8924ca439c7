"""When to send a request again, and how long to wait first. The defaults and the backoff are obstore's."""

from __future__ import annotations

import os
import random
import re
import time
from collections.abc import Callable, Mapping
from contextvars import ContextVar
from dataclasses import dataclass
from http import HTTPStatus
from threading import Event
from typing import Any, TypeVar

Result = TypeVar("Result")

#: Under Polars' names, since `storage_options` are those of Polars.
DEFAULTS = {
    "max_retries": 10,
    "retry_timeout_ms": 180_000,
    "retry_init_backoff_ms": 100,
    "retry_max_backoff_ms": 15_000,
}
#: A wait is at most this many times the one before.
_BACKOFF_BASE = 2
#: The HTTP status in the text of obstore's error.
_STATUS = re.compile(r"status code: (\d{3})")
#: Under Polars' signal handler, a long wait would not notice Ctrl-C.
POLL_SECONDS = 0.05

#: In a thread that makes requests for another: set once that other has stopped waiting for them.
abandoned: ContextVar[Event | None] = ContextVar("abandoned", default=None)


def stop_if_abandoned() -> None:
    event = abandoned.get()
    if event is not None and event.is_set():
        raise InterruptedError("the request was abandoned")


def status_in(error: BaseException) -> int | None:
    """The HTTP status behind an error of obstore, which has no types for the ways in which a listing fails."""
    match = _STATUS.search(str(error))
    return int(match[1]) if match else None


def is_temporary(status: int) -> bool:
    """Whether the same request may get a better answer later."""
    is_busy = status in (HTTPStatus.REQUEST_TIMEOUT, HTTPStatus.TOO_MANY_REQUESTS)
    return is_busy or status >= HTTPStatus.INTERNAL_SERVER_ERROR


class TemporaryError(ConnectionError):
    """A failure that may pass. `retry_after` is the wait in seconds that the server asked for."""

    def __init__(self, problem: str, retry_after: float = 0) -> None:
        super().__init__(problem)
        self.retry_after = retry_after


def retry_settings(options: Mapping[str, Any]) -> dict[str, int]:
    """Each of `DEFAULTS`, unless the options or Polars' environment variables set it."""
    given = {name.lower(): value for name, value in options.items()}
    settings = {}
    for name, default in DEFAULTS.items():
        value = given.get(name, os.environ.get(f"POLARS_CLOUD_{name.upper()}", default))
        if not str(value).isdecimal():
            raise ValueError(f"{name} must be a whole number, 0 or more")
        settings[name] = int(value)
    # The backoff of obstore and Polars panics unless the first wait is above 0, and at most the longest.
    longest = max(settings["retry_max_backoff_ms"], 1)
    settings["retry_max_backoff_ms"] = longest
    settings["retry_init_backoff_ms"] = min(max(settings["retry_init_backoff_ms"], 1), longest)
    return settings


@dataclass(frozen=True)
class RetryPolicy:
    """Its times are in seconds."""

    max_retries: int
    timeout: float
    first_wait: float
    longest_wait: float

    @classmethod
    def of(cls, options: Mapping[str, Any]) -> RetryPolicy:
        settings = retry_settings(options)
        return cls(
            max_retries=settings["max_retries"],
            timeout=settings["retry_timeout_ms"] / 1000,
            first_wait=settings["retry_init_backoff_ms"] / 1000,
            longest_wait=settings["retry_max_backoff_ms"] / 1000,
        )

    def run(self, request: Callable[[], Result]) -> Result:
        """Calls `request` again after each `TemporaryError`, while retries are left."""
        backoff = Backoff(self)
        while True:
            try:
                return request()
            except TemporaryError as error:
                backoff.wait_or_raise(error)


class Backoff:
    """The waits between the tries of one request."""

    def __init__(self, policy: RetryPolicy) -> None:
        self._policy = policy
        self.reset()

    def reset(self) -> None:
        """A download calls this as it advances, so that a long one may break any number of times."""
        self._retries_left = self._policy.max_retries
        self._deadline = time.monotonic() + self._policy.timeout
        self._next_wait = self._policy.first_wait

    def wait_or_raise(self, error: TemporaryError) -> None:
        now = time.monotonic()
        if self._retries_left == 0 or now + error.retry_after > self._deadline:
            raise error
        self._retries_left -= 1
        end = now + max(self._next_wait, error.retry_after)
        # Random waits keep many clients from coming back together.
        drawn = random.SystemRandom().uniform(self._policy.first_wait, self._next_wait * _BACKOFF_BASE)
        self._next_wait = min(drawn, self._policy.longest_wait)
        while (left := end - time.monotonic()) > 0:
            time.sleep(min(left, POLL_SECONDS))
            stop_if_abandoned()
