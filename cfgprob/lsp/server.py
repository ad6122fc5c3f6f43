"""The protocol: which requests are answered, and when the editor is told that something has changed.

Hints are what the user waits for, so an edit only stores the text, and the first request solves it. Diagnostics wait
for a pause in the typing. All runs in one thread.
"""

import asyncio
import gc
import logging
import os
import sys
from collections.abc import Iterable
from typing import Any

import msgspec
from lsprotocol import types
from pygls.lsp.server import LanguageServer
from pygls.protocol import default_converter

from cfgprob import __version__
from cfgprob.engine.workers import collect_garbage_rarely
from cfgprob.frontends.problems import InputError
from cfgprob.lsp.actions import KIND, SET_BRANCH, find_actions
from cfgprob.lsp.diagnostics import Diagnoser
from cfgprob.lsp.documents import Documents, path_of
from cfgprob.lsp.hints import Plain, find_heat, find_hints, find_lenses
from cfgprob.lsp.hover import find_hover
from cfgprob.lsp.positions import Lines
from cfgprob.lsp.profile_edits import CHOICES, Change, Wish, plan_changes
from cfgprob.lsp.settings import Settings
from cfgprob.profiles.format.saving import save

HEAT, CHANGED = "cfgprob/heat", "cfgprob/changed"
PAUSE, POLL = 0.3, 1.0  # seconds: after an edit until diagnostics, and between two looks at the profiles on disk
EDITS_PER_COLLECTION = 8  # each leaves a syntax tree in a cycle, whose size the collector cannot see


def _make_converter() -> Any:
    converter = default_converter()  # type: ignore[no-untyped-call]
    converter.register_unstructure_hook(Plain, list)
    return converter


class Server(LanguageServer):
    def __init__(self) -> None:
        super().__init__("cfgprob", __version__, types.TextDocumentSyncKind.Full, converter_factory=_make_converter)
        self.documents = Documents()
        self.wants_changes = self.is_shut_down = self.is_pausing = False
        self.edits = 0
        self.watching: asyncio.Task[None] | None = None
        self._diagnoser = Diagnoser(self.documents)
        self._diagnosing: asyncio.Task[None] | None = None
        self._published: dict[str, tuple[int | None, list[types.Diagnostic]]] = {}
        self._settings: list[Settings] = []

    def offers(self, capability: str) -> Any:
        found: Any = self.client_capabilities
        for name in capability.split("."):
            found = getattr(found, name, None)
        return found

    def diagnose_soon(self) -> None:
        if self._diagnosing:
            self._diagnosing.cancel()
        self.is_pausing = True
        self._diagnosing = asyncio.create_task(self._diagnose())

    def refresh(self) -> None:
        """For when the figures of a file change without an edit to it."""
        if self.offers("workspace.inlay_hint.refresh_support"):
            self.workspace_inlay_hint_refresh(None)
        if self.offers("workspace.code_lens.refresh_support"):
            self.workspace_code_lens_refresh(None)
        if self.wants_changes:
            self.protocol.notify(CHANGED, {})

    async def watch(self) -> None:
        """Few editors report changes to files everywhere, and a look at a handful of them costs next to nothing."""
        while not self.is_shut_down:
            is_idle = not self._diagnosing or self._diagnosing.done()
            if is_idle and self.documents.settings_in_use() != self._settings:
                self.diagnose_soon()
            await asyncio.sleep(POLL)

    def free_memory(self) -> None:
        """pygls keeps a future of 2 KB for every notification that it has handled."""
        futures = getattr(self.protocol, "_request_futures", {})
        for key in [key for key, future in futures.items() if future.done()]:
            del futures[key]
        gc.collect()

    def tell(self, kind: types.MessageType, message: str) -> None:
        self.window_show_message(types.ShowMessageParams(kind, f"cfgprob: {message}"))

    async def _diagnose(self) -> None:
        await asyncio.sleep(PAUSE)
        self.is_pausing = False
        before, self._settings = self._settings, self.documents.settings_in_use()
        if any(each not in self._settings for each in before):
            self.refresh()
        for document in list(self.documents.java.values()):
            if analysis := self.documents.analyse(document.uri):
                self._publish(document.uri, self._diagnoser.in_java(document, analysis), document.version)
                await asyncio.sleep(0.001)
        found: dict[str, list[types.Diagnostic]] = {}
        for settings in self._settings:
            found |= await self._diagnoser.in_settings(settings)
        for uri in found.keys() | (self._published.keys() - self.documents.java.keys()):
            self._publish(uri, found.get(uri, []), None)

    def _publish(self, uri: str, diagnostics: list[types.Diagnostic], version: int | None) -> None:
        if self._published.get(uri) != (version, diagnostics):
            self.text_document_publish_diagnostics(types.PublishDiagnosticsParams(uri, diagnostics, version))
        self._published[uri] = version, diagnostics
        if version is None and not diagnostics:
            del self._published[uri]


server = Server()


def serve() -> int:
    """The exit status, which the protocol wants to be 1 unless the editor has asked for the end."""
    logging.basicConfig(stream=sys.stderr, level=logging.ERROR)
    collect_garbage_rarely()
    gc.freeze()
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
    for change in params.content_changes[-1:]:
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
    analysis = server.documents.analyse(params.uri)
    return find_heat(analysis) if analysis else []


@server.feature(types.TEXT_DOCUMENT_CODE_ACTION, types.CodeActionOptions(code_action_kinds=[KIND]))
def _actions(params: types.CodeActionParams) -> list[types.CodeAction]:
    uri, only = params.text_document.uri, params.context.only
    analysis = server.documents.analyse(uri) if not only or KIND in only else None
    return find_actions(analysis, uri, params.range.start) if analysis else []


@server.command(SET_BRANCH)
async def _set_branch(*arguments: Any) -> None:
    try:
        [wish] = msgspec.convert(arguments, tuple[Wish])
        if value := wish.value or await _ask(wish):
            uris = [server.workspace.root_uri, *(each.uri for each in server.workspace.folders.values())]
            folders = [path for uri in uris if uri and (path := path_of(uri))]
            await _apply(plan_changes(server.documents, wish, value, folders))
    except (InputError, OSError, msgspec.ValidationError) as error:
        server.tell(types.MessageType.Error, str(error))


async def _ask(wish: Wish) -> str | None:
    """The protocol can offer a choice, but cannot ask for text."""
    is_loop = wish.key == "iterations"
    question = f"How many passes does `{wish.when}` average?" if is_loop else f"How often is `{wish.when}` true?"
    choices = [types.MessageActionItem(each) for each in CHOICES["iterations" if is_loop else "probability"]]
    request = types.ShowMessageRequestParams(types.MessageType.Info, question, choices)
    chosen = await server.window_show_message_request_async(request)
    return chosen.title if chosen else None


async def _apply(changes: list[Change]) -> None:
    """The editor changes the files that exist, so that it can undo that. Not every editor can create one."""
    documents = server.documents
    edits = {
        documents.uri_of(path): [Lines(before, documents.encoding).change_to(after)]
        for path, before, after in changes
        if before is not None
    }
    if edits:
        request = types.ApplyWorkspaceEditParams(types.WorkspaceEdit(edits), "Set a branch in the profile")
        if not (answer := await server.workspace_apply_edit_async(request)).applied:
            raise InputError(
                changes[0].path, None, f"the editor did not change it: {answer.failure_reason or 'try again'}"
            )
    for path, _, after in (each for each in changes if each.before is None):
        save(path, [after.encode()])
        server.tell(types.MessageType.Info, f"created {os.path.abspath(path)}")
    server.diagnose_soon()
