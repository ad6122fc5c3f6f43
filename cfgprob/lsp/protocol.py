"""Reads the editor's messages, and sees to it that every request gets an answer.

An editor waits for as long as its request is unanswered. pygls answers those that reach a handler, even if the handler
fails or is cancelled, but it drops a message that it cannot read or does not expect. Those are answered here.
"""

import logging
from enum import Enum
from typing import Any

from lsprotocol import types
from lsprotocol.types import ErrorCodes
from pygls.exceptions import JsonRpcException
from pygls.protocol import LanguageServerProtocol, default_converter

from cfgprob.lsp.hints import Plain

Json = dict[str, Any]
_log = logging.getLogger(__name__)


def make_converter() -> Any:
    """Return what turns JSON into the protocol's classes, and our answers into JSON."""
    converter = default_converter()  # type: ignore[no-untyped-call]
    converter.register_unstructure_hook(Plain, list)  # Such an answer is in the form of JSON already.
    for each in vars(types).values():
        if isinstance(each, type) and issubclass(each, Enum):
            converter.register_structure_hook(each, _read_enumerated)
    return converter


def _read_enumerated(value: object, enumeration: type[Enum]) -> object:
    """Return the member with this value. A newer editor may send a value that has none, which then stays as it is."""
    try:
        return enumeration(value)
    except ValueError:
        return value


class Protocol(LanguageServerProtocol):
    """pygls's protocol, with the errors that the specification prescribes."""

    def structure_message(self, data: Json) -> Json:
        """Leave the JSON as it is. pygls calls this while it parses, when a failure could not be answered."""
        return data

    def handle_message(self, message: Any) -> None:
        if not isinstance(message, dict):
            self.refuse(None, ErrorCodes.InvalidRequest, "a message must be one JSON object")
        elif "method" not in message and ("result" in message or "error" in message):
            self._take_response(message)
        elif "id" in message:
            self._take_request(message)
        else:
            self._take_notification(message)

    def refuse(self, request: int | str | None, code: int, reason: str) -> None:
        """Answer a request with an error. `request` is its id, or None if that could not be read."""
        self._send_data({"jsonrpc": self.VERSION, "id": request, "error": {"code": code, "message": reason}})

    @property
    def _is_initialized(self) -> bool:
        return hasattr(self, "server_capabilities")  # pygls sets this as it answers `initialize`.

    def _take_request(self, message: Json) -> None:
        request = message["id"]
        if type(request) not in (int, str):
            self.refuse(None, ErrorCodes.InvalidRequest, "a request's id must be an integer or a string")
        elif refusal := self._find_refusal(message):
            self.refuse(request, *refusal)
        elif read := self._read(message):
            super().handle_message(read)
        else:
            self.refuse(request, ErrorCodes.InvalidParams, f"these are not the parameters of {message['method']}")

    def _find_refusal(self, request: Json) -> tuple[int, str] | None:
        """Return the code and the reason, if a request cannot be served whatever its parameters are."""
        method = request.get("method")
        if request.get("jsonrpc") != self.VERSION or not isinstance(method, str):
            return ErrorCodes.InvalidRequest, 'a request needs `"jsonrpc": "2.0"` and the name of a method'
        if self._shutdown:
            return ErrorCodes.InvalidRequest, "the server has been shut down"
        if method == types.INITIALIZE and self._is_initialized:
            return ErrorCodes.InvalidRequest, "the server is initialized already"
        if method != types.INITIALIZE and not self._is_initialized:
            return ErrorCodes.ServerNotInitialized, "the first request must be `initialize`"
        message_type = self.get_message_type(method)
        is_notification = message_type is not None and not hasattr(message_type, "id")
        if is_notification or method not in {*self.fm.features, *self.fm.builtin_features}:
            return ErrorCodes.MethodNotFound, f"the server answers no request called {method}"
        return None

    def _take_notification(self, message: Json) -> None:
        """Pass a notification on. One that is too early or cannot be read is dropped, since it can have no answer."""
        is_expected = self._is_initialized or message.get("method") == types.EXIT
        if is_expected and (read := self._read(message)):
            super().handle_message(read)

    def _take_response(self, message: Json) -> None:
        """Pass on the editor's answer. One that cannot be read counts as an error: a command may be waiting on it."""
        if read := self._read(message):
            super().handle_message(read)
        elif waiting := self._request_futures.get(str(message.get("id"))):
            waiting.set_exception(JsonRpcException("the editor's answer could not be read", ErrorCodes.InternalError))

    def _read(self, message: Json) -> Any:
        """Return a message as one of the protocol's classes, or None if it does not have the form of one."""
        try:
            return super().structure_message(self._without_unused_parts(message))
        except Exception:  # The converter raises whatever a wrong value happens to cause.
            _log.error("A message could not be read: %.200r", message)
            return None

    def _without_unused_parts(self, message: Json) -> Json:
        """Leave out what the server has no use for, so that a fault in it does not cost the editor its answer."""
        method = message.get("method")
        if method is None:
            return message
        params = message.get("params") or {}
        if method in (types.SHUTDOWN, types.EXIT):
            params = None
        elif method == types.TEXT_DOCUMENT_CODE_ACTION:  # The diagnostics may be those of any other server.
            params["context"]["diagnostics"] = []
        elif method == types.INITIALIZE:
            params["capabilities"] = self._readable_capabilities(params["capabilities"])
        return {**message, "params": params}

    def _readable_capabilities(self, declared: Json) -> Json:
        """Return the editor's capabilities, less any that has a form which is newer than the server."""
        readable: Json = {}
        for section, capabilities in declared.items():
            if isinstance(capabilities, dict):
                readable[section] = {name: it for name, it in capabilities.items() if self._can_read(section, name, it)}
        return readable

    def _can_read(self, section: str, name: str, capability: object) -> bool:
        try:
            self._converter.structure({section: {name: capability}}, types.ClientCapabilities)
        except Exception:
            return False
        return True
