// Starts qdl lsp, keeps it informed of the open models, and shows what it finds.
'use strict';
const os = require('os');
const vscode = require('vscode');
const { Connection } = require('./connection');
const { identify, register, toDiagnostic } = require('./features');

const selector = [
  { language: 'qdl', scheme: 'file' },
  { language: 'qdl', scheme: 'untitled' },
];

const kinds = (count) => ({ valueSet: Array.from({ length: count }, (_, i) => i + 1) });

const capabilities = {
  window: { workDoneProgress: true },
  workspace: { workspaceFolders: true, didChangeWatchedFiles: { dynamicRegistration: true, relativePatternSupport: true } },
  textDocument: {
    synchronization: { didSave: true },
    publishDiagnostics: { relatedInformation: true },
    hover: { contentFormat: ['markdown'] },
    completion: { completionItemKind: kinds(25) },
    documentSymbol: { hierarchicalDocumentSymbolSupport: true, symbolKind: kinds(26) },
    codeAction: { codeActionLiteralSupport: { codeActionKind: { valueSet: ['quickfix'] } }, isPreferredSupport: true },
    rename: { prepareSupport: true },
  },
};

const fromFolders = (folders = []) => folders.map(({ uri, name }) => ({ uri: uri.toString(), name }));

// Returns the subscriptions that tell the server of each change.
function synchronize(server) {
  const { workspace } = vscode;
  const tell = (event, document, params) => {
    if (vscode.languages.match(selector, document) > 0) server.notify(`textDocument/${event}`, params());
  };
  const versioned = (document) => ({ ...identify(document).textDocument, version: document.version });
  const opened = (document) =>
    tell('didOpen', document, () => ({ textDocument: { ...versioned(document), languageId: 'qdl', text: document.getText() } }));
  workspace.textDocuments.forEach(opened);
  return [
    workspace.onDidOpenTextDocument(opened),
    workspace.onDidChangeTextDocument(({ document, contentChanges }) => {
      if (contentChanges.length === 0) return; // only the mark "unsaved" has changed
      tell('didChange', document, () => ({ textDocument: versioned(document), contentChanges: [{ text: document.getText() }] }));
    }),
    workspace.onDidSaveTextDocument((document) => tell('didSave', document, () => identify(document))),
    workspace.onDidCloseTextDocument((document) => tell('didClose', document, () => identify(document))),
    workspace.onDidChangeWorkspaceFolders(({ added, removed }) =>
      server.notify('workspace/didChangeWorkspaceFolders', { event: { added: fromFolders(added), removed: fromFolders(removed) } }),
    ),
  ];
}

// Watches the files that the server asks for, which is all that it registers.
class Watchers {
  registered = new Map();

  constructor(tell) {
    this.tell = tell;
  }

  add({ id, registerOptions }) {
    this.remove({ id });
    const watch = ({ globPattern: glob }) => {
      const pattern = typeof glob === 'string' ? glob : new vscode.RelativePattern(vscode.Uri.parse(glob.baseUri), glob.pattern);
      const watcher = vscode.workspace.createFileSystemWatcher(pattern);
      const events = ['onDidCreate', 'onDidChange', 'onDidDelete'];
      return [watcher, ...events.map((event, i) => watcher[event]((uri) => this.tell({ uri: uri.toString(), type: i + 1 })))];
    };
    this.registered.set(id, registerOptions.watchers.flatMap(watch));
  }

  remove({ id }) {
    this.registered.get(id)?.forEach((thing) => thing.dispose());
    this.registered.delete(id);
  }

  dispose() {
    for (const id of this.registered.keys()) this.remove({ id });
  }
}

// Shows each search in the status bar while it runs.
class Searches {
  bars = new Map();

  hear({ token, value }) {
    if (value.kind === 'begin') {
      vscode.window.withProgress(
        { location: vscode.ProgressLocation.Window, title: value.title },
        (bar) => new Promise((end) => this.bars.set(token, { bar, end })),
      );
    } else if (value.kind === 'report') {
      this.bars.get(token)?.bar.report({ message: value.message });
    } else {
      this.bars.get(token)?.end();
      this.bars.delete(token);
    }
  }

  dispose() {
    for (const { end } of this.bars.values()) end();
  }
}

// Says that there is no server, and offers the ways out. A notification turns text into links that run
// commands, so the reason goes to the log alone.
async function complain(log, started) {
  const { executeCommand } = vscode.commands;
  const ways = {
    Restart: () => executeCommand('qdl.restart'),
    'Open Settings': () => executeCommand('workbench.action.openSettings', '@ext:qdl-prover.qdl'),
    'Show Log': () => log.show(),
  };
  const message = started
    ? 'qdl lsp has stopped, so models are not checked. Its log says why.'
    : 'The program qdl could not be started. Put it on the PATH, or name it in the setting qdl.path.';
  ways[await vscode.window.showErrorMessage(message, ...Object.keys(ways))]?.();
}

// Starts a server if the workspace is trusted, and returns the function that stops it.
function start(log) {
  if (!vscode.workspace.isTrusted) return () => {};
  const settings = vscode.workspace.getConfiguration('qdl');
  const diagnostics = vscode.languages.createDiagnosticCollection('qdl');
  const searches = new Searches();
  const watchers = new Watchers((change) => server.notify('workspace/didChangeWatchedFiles', { changes: [change] }));
  const owned = [];
  const stop = () => owned.splice(0).forEach((thing) => thing.dispose());
  const fail = (reason, started) => {
    stop();
    log.appendLine(reason);
    complain(log, started);
  };
  const handlers = {
    'textDocument/publishDiagnostics': (file) => diagnostics.set(vscode.Uri.parse(file.uri), file.diagnostics.map(toDiagnostic)),
    'window/showMessage': ({ message }) => vscode.window.showErrorMessage(message),
    '$/progress': (params) => searches.hear(params),
    'client/registerCapability': ({ registrations }) => registrations.forEach((one) => watchers.add(one)),
    'client/unregisterCapability': ({ unregisterations }) => unregisterations.forEach((one) => watchers.remove(one)),
  };
  const program = String(settings.get('path') || 'qdl').replace(/^~(?=[/\\])/, os.homedir);
  const server = new Connection(program, ['lsp'].concat(settings.get('flags') ?? []), handlers, (text) => log.append(text), fail);
  owned.push(diagnostics, searches, watchers, { dispose: () => server.close() });
  const workspaceFolders = fromFolders(vscode.workspace.workspaceFolders);
  server.request('initialize', { processId: process.pid, rootUri: null, workspaceFolders, capabilities }).then(
    () => {
      if (server.ended) return;
      server.notify('initialized', {});
      owned.push(...synchronize(server), ...register(selector, server));
    },
    (error) => fail(error.message, true),
  );
  return stop;
}

function activate(context) {
  const log = vscode.window.createOutputChannel('QdL');
  let stop = start(log);
  const restart = () => {
    stop();
    stop = start(log);
  };
  context.subscriptions.push(
    { dispose: () => stop() },
    log,
    vscode.commands.registerCommand('qdl.restart', restart),
    vscode.workspace.onDidGrantWorkspaceTrust(restart),
    vscode.workspace.onDidChangeConfiguration((change) => change.affectsConfiguration('qdl') && restart()),
  );
}

module.exports = { activate };
