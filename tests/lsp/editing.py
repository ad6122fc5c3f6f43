"""An editor for tests: pytest-lsp's client on the real process."""

import asyncio
import re
from pathlib import Path

from lsprotocol import types
from pygls.uris import to_fs_path
from pytest_lsp import ClientServerConfig, client_capabilities

from tests.tools import COMMAND, environment

PATIENCE = 60  # seconds


class Editor:
    """`texts` has the open buffers. It answers every question of the server with `choice`."""

    async def start(self, root, name="visual-studio-code"):
        self.client = client = await ClientServerConfig([*COMMAND, "lsp"], server_env=environment()).start()
        self.texts, self.version, self.choice, self.refreshes = {}, 0, None, 0
        converter = client.protocol.fm.converter  # as it comes, it takes an action that has a command for a command
        converter.register_structure_hook(
            types.Command | types.CodeAction, lambda data, _: converter.structure(data, types.CodeAction)
        )
        client.feature(types.WORKSPACE_APPLY_EDIT)(lambda params: self.apply(params.edit))
        client.feature(types.WINDOW_SHOW_MESSAGE_REQUEST)(lambda params: self._choose(params.actions))
        client.feature(types.CLIENT_REGISTER_CAPABILITY)(lambda params: None)
        for method in (types.WORKSPACE_INLAY_HINT_REFRESH, types.WORKSPACE_CODE_LENS_REFRESH):
            client.feature(method)(lambda params: setattr(self, "refreshes", self.refreshes + 1))
        folders = [types.WorkspaceFolder(root.as_uri(), "root")]
        params = types.InitializeParams(client_capabilities(name), workspace_folders=folders)
        self.capabilities = (await client.initialize_session(params)).capabilities
        return self

    async def stop(self):
        await self.client.shutdown_session()
        await self.client.stop()

    def open(self, path, text=None):
        uri = path if isinstance(path, str) else path.as_uri()
        self.texts[uri] = path.read_bytes().decode() if text is None else text
        item = types.TextDocumentItem(uri, "yaml" if uri.endswith(".yaml") else "java", 0, self.texts[uri])
        self.client.text_document_did_open(types.DidOpenTextDocumentParams(item))
        return uri

    def change(self, uri, text):
        self.texts[uri], self.version = text, self.version + 1
        document = types.VersionedTextDocumentIdentifier(version=self.version, uri=uri)
        changes = [types.TextDocumentContentChangeWholeDocument(text)]
        self.client.text_document_did_change(types.DidChangeTextDocumentParams(document, changes))

    def replace(self, uri, old, new):
        assert old in self.texts[uri]
        self.change(uri, self.texts[uri].replace(old, new, 1))

    def close(self, uri):
        del self.texts[uri]
        self.client.text_document_did_close(types.DidCloseTextDocumentParams(types.TextDocumentIdentifier(uri)))

    def apply(self, edit):
        for uri, [change] in edit.changes.items():
            if uri not in self.texts:
                self.open(Path(to_fs_path(uri)))
            start, end = (_index(self.texts[uri], each) for each in (change.range.start, change.range.end))
            self.change(uri, self.texts[uri][:start] + change.new_text + self.texts[uri][end:])
        return types.ApplyWorkspaceEditResult(applied=True)

    async def raw_hints(self, uri, first=0, last=9999):
        lines = types.Range(types.Position(first, 0), types.Position(last, 0))
        params = types.InlayHintParams(text_document=types.TextDocumentIdentifier(uri), range=lines)
        return await self.client.text_document_inlay_hint_async(params)

    async def hints(self, uri, *lines):
        """By line, from 1."""
        return {each.position.line + 1: each.label for each in await self.raw_hints(uri, *lines)}

    async def hover(self, uri, at):
        params = types.HoverParams(types.TextDocumentIdentifier(uri), self.find(uri, at))
        return await self.client.text_document_hover_async(params)

    async def lenses(self, uri):
        found = await self.client.text_document_code_lens_async(types.CodeLensParams(types.TextDocumentIdentifier(uri)))
        return {each.range.start.line + 1: each.command.title for each in found}

    async def actions(self, uri, at):
        here, context = self.find(uri, at), types.CodeActionContext([])
        params = types.CodeActionParams(types.TextDocumentIdentifier(uri), types.Range(here, here), context)
        return {each.title: each for each in await self.client.text_document_code_action_async(params)}

    async def set_branch(self, uri, at, choice=None, **typed):
        [command] = [each.command for each in (await self.actions(uri, at)).values() if each.command]
        self.choice = choice
        params = types.ExecuteCommandParams(command.command, [{**command.arguments[0], **typed}])
        await self.client.workspace_execute_command_async(params)

    async def diagnostics(self, uri, until=bool):
        await wait_for(lambda: uri in self.client.diagnostics and until(self.client.diagnostics[uri]))
        return self.client.diagnostics[uri]

    def find(self, uri, text):
        *above, before = re.split(r"\r\n?|\n", self.texts[uri][: self.texts[uri].index(text)])
        return types.Position(len(above), len(before.encode("utf-16-le")) // 2)

    def _choose(self, actions):
        return next((each for each in actions if each.title == self.choice), None)


async def wait_for(condition):
    async with asyncio.timeout(PATIENCE):
        while not condition():
            await asyncio.sleep(0.02)


def _index(text, position):
    start = [0, *(each.end() for each in re.finditer(r"\r\n?|\n", text))][position.line]
    return start + len(text[start:].encode("utf-16-le")[: 2 * position.character].decode("utf-16-le"))
