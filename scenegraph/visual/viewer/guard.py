"""Refusing the requests that another site's page makes to the viewer.

A browser lets any page open a websocket to this machine, but names the page's site in `Origin`.
A site can also point its own name at 127.0.0.1 (DNS rebinding), but that name is then in `Host`.
"""

import contextlib
import re
import threading
from collections.abc import Callable, Iterator
from http import HTTPStatus
from typing import Any

#: This machine, on any port: a forwarded port need not have the viewer's own number.
_THIS_MACHINE = r"(127\.0\.0\.1|localhost|\[::1\])(:[0-9]+)?"
_OWN_HOST = re.compile(_THIS_MACHINE, re.IGNORECASE)
_OWN_ORIGIN = re.compile(f"https?://{_THIS_MACHINE}", re.IGNORECASE)
_REFUSAL = "The viewer answers only its own pages, at 127.0.0.1 or localhost.\n"

_starting = threading.Lock()


@contextlib.contextmanager
def guarding_new_server() -> Iterator[None]:
    """A viser server that is started within this answers other sites with 403 Forbidden.

    viser has no hook for requests, so one is added to its call of the websockets library.
    """
    from websockets.asyncio import server as library

    with _starting:
        serve = library.serve

        def guarded_serve(*arguments: Any, process_request: Any = None, **options: Any) -> Any:
            return serve(*arguments, process_request=_guarded(process_request), **options)

        library.serve = guarded_serve  # type: ignore[assignment, misc]
        try:
            yield
        finally:
            library.serve = serve  # type: ignore[misc]


def _guarded(respond: Callable[[Any, Any], Any] | None) -> Callable[[Any, Any], Any]:
    """A handler of requests, for pages and websockets alike, that passes on only our own."""

    def respond_if_own(connection: Any, request: Any) -> Any:
        if not _is_own(request.headers.get_all("Host"), request.headers.get_all("Origin")):
            return connection.respond(HTTPStatus.FORBIDDEN, _REFUSAL)
        return None if respond is None else respond(connection, request)

    return respond_if_own


def _is_own(hosts: list[str], origins: list[str]) -> bool:
    """Whether a request is addressed to this machine, and comes from no other site's page."""
    is_for_us = len(hosts) == 1 and _OWN_HOST.fullmatch(hosts[0]) is not None
    return is_for_us and all(map(_OWN_ORIGIN.fullmatch, origins))
