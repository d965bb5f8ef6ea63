// Puts the editor's questions to the server. The protocol numbers its kinds from 1, and VS Code from 0.
'use strict';
const vscode = require('vscode');

const identify = (document) => ({ textDocument: { uri: document.uri.toString() } });
const fromPosition = ({ line, character }) => ({ line, character });
const at = (document, position) => ({ ...identify(document), position: fromPosition(position) });

const toRange = ({ start, end }) => new vscode.Range(start.line, start.character, end.line, end.character);
const toLocation = ({ uri, range }) => new vscode.Location(vscode.Uri.parse(uri), toRange(range));
const toEdit = ({ range, newText }) => new vscode.TextEdit(toRange(range), newText);

function toDiagnostic({ range, message, severity, source, relatedInformation = [] }) {
  const diagnostic = new vscode.Diagnostic(toRange(range), message, severity - 1);
  diagnostic.source = source;
  diagnostic.relatedInformation = relatedInformation.map(
    (related) => new vscode.DiagnosticRelatedInformation(toLocation(related.location), related.message),
  );
  return diagnostic;
}

function toCompletion({ label, kind, detail, textEdit }) {
  const item = new vscode.CompletionItem(label, kind - 1);
  item.detail = detail;
  item.range = toRange(textEdit.range);
  return item;
}

function toSymbol({ name, detail, kind, range, selectionRange, children = [] }) {
  const symbol = new vscode.DocumentSymbol(name, detail, kind - 1, toRange(range), toRange(selectionRange));
  symbol.children = children.map(toSymbol);
  return symbol;
}

function toWorkspaceEdit({ changes = {} }) {
  const edit = new vscode.WorkspaceEdit();
  for (const [uri, edits] of Object.entries(changes)) edit.set(vscode.Uri.parse(uri), edits.map(toEdit));
  return edit;
}

function toAction({ title, isPreferred, edit, command }) {
  const action = new vscode.CodeAction(title, vscode.CodeActionKind.QuickFix);
  action.isPreferred = isPreferred;
  action.command = command;
  action.edit = edit && toWorkspaceEdit(edit);
  return action;
}

// Returns the registrations, to be disposed of with the server.
function register(selector, server) {
  const ask = (method, params) => server.request(`textDocument/${method}`, params);
  const execute = (command, ...args) => server.request('workspace/executeCommand', { command, arguments: args });
  const { commands, languages } = vscode;
  return [
    languages.registerHoverProvider(selector, {
      async provideHover(document, position) {
        const hover = await ask('hover', at(document, position));
        return hover && new vscode.Hover(new vscode.MarkdownString(hover.contents.value), toRange(hover.range));
      },
    }),
    languages.registerDefinitionProvider(selector, {
      async provideDefinition(document, position) {
        const location = await ask('definition', at(document, position));
        return location && toLocation(location);
      },
    }),
    languages.registerReferenceProvider(selector, {
      provideReferences: async (document, position, { includeDeclaration }) =>
        (await ask('references', { ...at(document, position), context: { includeDeclaration } }))?.map(toLocation),
    }),
    languages.registerRenameProvider(selector, {
      async prepareRename(document, position) {
        const name = await ask('prepareRename', at(document, position));
        return name && { range: toRange(name.range), placeholder: name.placeholder };
      },
      async provideRenameEdits(document, position, newName) {
        const edit = await ask('rename', { ...at(document, position), newName });
        return edit && toWorkspaceEdit(edit);
      },
    }),
    languages.registerCodeLensProvider(selector, {
      provideCodeLenses: async (document) =>
        (await ask('codeLens', identify(document)))?.map(({ range, command }) => new vscode.CodeLens(toRange(range), command)),
    }),
    languages.registerCompletionItemProvider(
      selector,
      { provideCompletionItems: async (document, position) => (await ask('completion', at(document, position)))?.map(toCompletion) },
      '@',
    ),
    languages.registerDocumentSymbolProvider(selector, {
      provideDocumentSymbols: async (document) => (await ask('documentSymbol', identify(document)))?.map(toSymbol),
    }),
    languages.registerDocumentFormattingEditProvider(selector, {
      provideDocumentFormattingEdits: async (document, options) => (await ask('formatting', { ...identify(document), options }))?.map(toEdit),
    }),
    languages.registerCodeActionsProvider(
      selector,
      {
        async provideCodeActions(document, { start, end }) {
          const range = { start: fromPosition(start), end: fromPosition(end) };
          return (await ask('codeAction', { ...identify(document), range, context: { diagnostics: [], only: ['quickfix'] } }))?.map(toAction);
        },
      },
      { providedCodeActionKinds: [vscode.CodeActionKind.QuickFix] },
    ),
    ...['qdl.prove', 'qdl.proveAfresh'].map((command) => commands.registerCommand(command, (...args) => execute(command, ...args))),
    commands.registerCommand('qdl.proveTheorem', () => {
      const editor = vscode.window.activeTextEditor;
      return editor && execute('qdl.prove', editor.document.uri.toString(), editor.selection.active.line);
    }),
  ];
}

module.exports = { identify, register, toDiagnostic };
