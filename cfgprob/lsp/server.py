"""Speaks the Language Server Protocol: which requests are answered, and when the editor is told of a change.

Each function under `@server.feature` handles one message from the editor, and leaves the content of the answer to
another module of this package.

Hints are what the user waits for, so an edit only stores the text, and the first request solves it. Diagnostics wait
for a pause in the typing. All runs in one thread.
"""

import asyncio
import gc
import json
import logging
import os
import sys
from collections.abc import Iterable
from typing import Any

import msgspec
from lsprotocol import types
from pygls.exceptions import JsonRpcException, JsonRpcInvalidParams
from pygls.lsp.server import LanguageServer

from cfgprob import __version__
from cfgprob.engine.workers import collect_garbage_rarely
from cfgprob.frontends.problems import InputError
from cfgprob.lsp.actions import KIND, SET_BRANCH, find_actions
from cfgprob.lsp.diagnostics import Diagnoser, let_requests_in
from cfgprob.lsp.documents import Documents, path_of
from cfgprob.lsp.heat import find_heat
from cfgprob.lsp.hints import Plain, find_hints
from cfgprob.lsp.hover import find_hover
from cfgprob.lsp.lenses import find_lenses
from cfgprob.lsp.positions import Lines
from cfgprob.lsp.profile_edits import CHOICES, Change, Wish, plan_changes
from cfgprob.lsp.protocol import Protocol, make_converter
from cfgprob.lsp.settings import Settings
from cfgprob.profiles.format.saving import save
from cfgprob.wording import printable

HEAT = "cfgprob/heat"  # our own request, for the reach of each line
CHANGED = "cfgprob/changed"  # our own notification, that the answer to that request may have changed
PAUSE = 0.3  # seconds without an edit, after which diagnostics are worked out
POLL = 1.0  # seconds between two looks at the configuration and the profiles on disk
# Each edit leaves a syntax tree as garbage. Python cannot see how large that is, and would collect it too late.
EDITS_PER_COLLECTION = 8


class Server(LanguageServer):
    """The state of one connection to an editor."""

    protocol: Protocol

    def __init__(self) -> None:
        whole_text = types.TextDocumentSyncKind.Full
        super().__init__("cfgprob", __version__, whole_text, protocol_cls=Protocol, converter_factory=make_converter)
        self.documents = Documents()
        self.wants_changes = False  # the editor has asked for the CHANGED notification
        self.is_shut_down = False
        self.is_pausing = False  # diagnostics are waiting for a pause in the typing
        self.edits = 0  # how many there have been
        self.watching: asyncio.Task[None] | None = None  # runs `watch`; asyncio would drop a task that nobody holds
        self._diagnoser = Diagnoser(self.documents)
        self._diagnosing: asyncio.Task[None] | None = None
        # By URI: the version of the file, and the diagnostics, that the editor was last sent.
        self._published: dict[str, tuple[int | None, list[types.Diagnostic]]] = {}
        self._settings: list[Settings] = []  # those that were in use when diagnostics were last worked out

    def offers(self, capability: str) -> Any:
        """Return what the editor has declared under a dotted name, or None if it has not."""
        found: Any = self.client_capabilities
        for name in capability.split("."):
            found = getattr(found, name, None)
        return found

    def diagnose_soon(self) -> None:
        """Start the wait for a pause in the typing afresh."""
        if self._diagnosing:
            self._diagnosing.cancel()
        self.is_pausing = True
        self._diagnosing = asyncio.create_task(self._diagnose())

    def refresh(self) -> None:
        """Tell the editor to ask for the figures again. This is for when they change without an edit to their file."""
        if self.offers("workspace.inlay_hint.refresh_support"):
            self.workspace_inlay_hint_refresh(None)
        if self.offers("workspace.code_lens.refresh_support"):
            self.workspace_code_lens_refresh(None)
        if self.wants_changes:
            self.protocol.notify(CHANGED, {})

    async def watch(self) -> None:
        """Notice when a configuration or a profile changes on disk. Few editors report that, and looking is cheap."""
        while not self.is_shut_down:
            is_idle = not self._diagnosing or self._diagnosing.done()
            if is_idle and self.documents.settings_in_use() != self._settings:
                self.diagnose_soon()
            await asyncio.sleep(POLL)

    def free_memory(self) -> None:
        """Collect garbage, and drop the future of 2 KB that pygls keeps for every notification it has handled."""
        futures = getattr(self.protocol, "_request_futures", {})
        for key in [key for key, future in futures.items() if future.done()]:
            del futures[key]
        gc.collect()

    def tell(self, kind: types.MessageType, message: str) -> None:
        """Show the user a message."""
        self.window_show_message(types.ShowMessageParams(kind, _as_text(f"cfgprob: {message}")))

    def report_server_error(self, error: Exception, source: Any) -> None:
        """pygls calls this with any failure, including that of a message which is not JSON."""
        if source is JsonRpcException and isinstance(error, json.JSONDecodeError | UnicodeDecodeError):
            self.protocol.refuse(None, types.ErrorCodes.ParseError, f"the message is not JSON: {error}")
        else:
            super().report_server_error(error, source)

    async def _diagnose(self) -> None:
        """Publish the diagnostics of the open Java files, and then those of their settings. An edit cancels this."""
        await asyncio.sleep(PAUSE)
        self.is_pausing = False
        before = self._settings
        self._settings = self.documents.settings_in_use()
        if any(each not in self._settings for each in before):
            self.refresh()
        for document in list(self.documents.java.values()):
            if analysis := self.documents.analyse(document.uri):
                self._publish(document.uri, self._diagnoser.in_java(document, analysis), document.version)
                await let_requests_in()
        found: dict[str, list[types.Diagnostic]] = {}
        for settings in self._settings:
            found |= await self._diagnoser.in_settings(settings)
        to_clear = self._published.keys() - self.documents.java.keys()  # unless they have diagnostics again
        for uri in found.keys() | to_clear:
            self._publish(uri, found.get(uri, []), None)

    def _publish(self, uri: str, diagnostics: list[types.Diagnostic], version: int | None) -> None:
        """Send a file's diagnostics, unless the editor has just these already."""
        if self._published.get(uri) != (version, diagnostics):
            self.text_document_publish_diagnostics(types.PublishDiagnosticsParams(uri, diagnostics, version))
        self._published[uri] = version, diagnostics
        if version is None and not diagnostics:
            del self._published[uri]


def _as_text(message: str) -> str:
    """Keep the code that a message quotes from becoming a link. VS Code makes one of `[a](b)` even in plain text."""
    return printable(message).replace("](", "] (")


server = Server()


def serve() -> int:
    """Talk to an editor on standard input and output. Return the exit status: 1 unless it asked us to shut down."""
    logging.basicConfig(stream=sys.stderr, level=logging.ERROR)
    collect_garbage_rarely()
    gc.freeze()  # so that the collections between edits pass over all that was imported
    server.start_io()
    return 0 if server.is_shut_down else 1


@server.feature(types.INITIALIZE)
def _initialize(params: types.InitializeParams) -> None:
    encoding = server.workspace.position_encoding or "utf-16"
    server.documents.encoding = getattr(encoding, "value", encoding)
    options = params.initialization_options
    server.wants_changes = isinstance(options, dict) and bool(options.get("notifyChanges"))


@server.feature(types.INITIALIZED)
def _initialized(_: types.InitializedParams) -> None:
    server.watching = asyncio.create_task(server.watch())
    if server.offers("workspace.did_change_watched_files.dynamic_registration"):
        options = types.DidChangeWatchedFilesRegistrationOptions([types.FileSystemWatcher("**/*.java")])
        registration = types.Registration("java", types.WORKSPACE_DID_CHANGE_WATCHED_FILES, options)
        server.client_register_capability(types.RegistrationParams([registration]))


@server.feature(types.SHUTDOWN)
def _shut_down(_: None) -> None:
    server.is_shut_down = True


@server.feature(types.TEXT_DOCUMENT_DID_OPEN)
def _open(params: types.DidOpenTextDocumentParams) -> None:
    opened = params.text_document
    server.documents.open(opened.uri, opened.text, opened.version, opened.language_id)
    server.diagnose_soon()


@server.feature(types.TEXT_DOCUMENT_DID_CHANGE)
def _change(params: types.DidChangeTextDocumentParams) -> None:
    for change in params.content_changes[-1:]:  # each holds the whole text, so only the last counts
        server.documents.change(params.text_document.uri, change.text, params.text_document.version)
    server.edits += 1
    if server.edits % EDITS_PER_COLLECTION == 0:
        server.free_memory()
    server.diagnose_soon()


@server.feature(types.TEXT_DOCUMENT_DID_CLOSE)
def _close(params: types.DidCloseTextDocumentParams) -> None:
    server.documents.close(params.text_document.uri)
    server.diagnose_soon()


@server.feature(types.TEXT_DOCUMENT_DID_SAVE)
def _save(params: types.DidSaveTextDocumentParams) -> None:
    _note_saved([params.text_document.uri])


@server.feature(types.WORKSPACE_DID_CHANGE_WATCHED_FILES)
def _change_on_disk(params: types.DidChangeWatchedFilesParams) -> None:
    _note_saved(each.uri for each in params.changes)


def _note_saved(uris: Iterable[str]) -> None:
    if server.documents.note_saved(uris):
        server.refresh()
    server.diagnose_soon()


@server.feature(types.TEXT_DOCUMENT_INLAY_HINT)
def _hints(params: types.InlayHintParams) -> Plain:
    analysis = server.documents.analyse(params.text_document.uri)
    hints = find_hints(analysis, params.range) if analysis else Plain()
    if server.is_pausing:  # the time that these took was no pause in the typing
        server.diagnose_soon()
    return hints


@server.feature(types.TEXT_DOCUMENT_CODE_LENS)
def _lenses(params: types.CodeLensParams) -> list[types.CodeLens]:
    analysis = server.documents.analyse(params.text_document.uri)
    return find_lenses(analysis) if analysis else []


@server.feature(types.TEXT_DOCUMENT_HOVER)
def _hover(params: types.HoverParams) -> types.Hover | None:
    analysis = server.documents.analyse(params.text_document.uri)
    markdown = types.MarkupKind.Markdown in (server.offers("text_document.hover.content_format") or ())
    return find_hover(analysis, params.position, markdown) if analysis else None


@server.feature(HEAT)
def _heat(params: Any) -> list[dict[str, float]]:
    uri = getattr(params, "uri", None)
    if not isinstance(uri, str):
        raise JsonRpcInvalidParams(f"{HEAT} needs the parameter `uri`")
    analysis = server.documents.analyse(uri)
    return find_heat(analysis) if analysis else []


@server.feature(types.TEXT_DOCUMENT_CODE_ACTION, types.CodeActionOptions(code_action_kinds=[KIND]))
def _actions(params: types.CodeActionParams) -> list[types.CodeAction]:
    wanted_kinds = params.context.only
    if wanted_kinds and KIND not in wanted_kinds:
        return []
    uri = params.text_document.uri
    analysis = server.documents.analyse(uri)
    return find_actions(analysis, uri, params.range.start) if analysis else []


@server.command(SET_BRANCH)
async def _set_branch(*arguments: Any) -> None:
    """State a branch's probability in the profile. The user has picked the code action for that."""
    try:
        [wish] = msgspec.convert(arguments, tuple[Wish])
        value = wish.value or await _ask(wish)
        if value:
            await _apply(plan_changes(server.documents, wish, value, _workspace_folders()))
    except (InputError, OSError, msgspec.ValidationError) as error:
        server.tell(types.MessageType.Error, str(error))


def _workspace_folders() -> list[str]:
    uris = [server.workspace.root_uri, *(each.uri for each in server.workspace.folders.values())]
    paths = [path_of(uri) for uri in uris if uri]
    return [path for path in paths if path]


async def _ask(wish: Wish) -> str | None:
    """Let the user pick one of a few round values, as the protocol cannot ask for text. None if they decline."""
    is_loop = wish.key == "iterations"
    question = f"How many passes does `{wish.when}` average?" if is_loop else f"How often is `{wish.when}` true?"
    choices = [types.MessageActionItem(each) for each in CHOICES["iterations" if is_loop else "probability"]]
    request = types.ShowMessageRequestParams(types.MessageType.Info, _as_text(question), choices)
    chosen = await server.window_show_message_request_async(request)
    return chosen.title if chosen else None


async def _apply(changes: list[Change]) -> None:
    """Make the changes. The editor makes those to existing files, so that the user can undo them.

    New files are written here, because not every editor can create one.
    """
    documents = server.documents
    edits = {
        documents.uri_of(path): [Lines(before, documents.encoding).change_to(after)]
        for path, before, after in changes
        if before is not None
    }
    if edits:
        request = types.ApplyWorkspaceEditParams(types.WorkspaceEdit(edits), "Set a branch in the profile")
        answer = await server.workspace_apply_edit_async(request)
        if not answer.applied:
            raise InputError(
                changes[0].path, None, f"the editor did not change it: {answer.failure_reason or 'try again'}"
            )
    for change in changes:
        if change.before is None:
            save(change.path, [change.after.encode()])
            server.tell(types.MessageType.Info, f"created {os.path.abspath(change.path)}")
    server.diagnose_soon()
