// Runs the extension against the real server, with a stand-in for the parts of VS Code that it uses.
'use strict';
const assert = require('assert');
const childProcess = require('child_process');
const fs = require('fs');
const Module = require('module');
const { pathToFileURL } = require('url');

const record = (...fields) =>
  class {
    constructor(...values) {
      fields.forEach((field, i) => (this[field] = values[i]));
    }
  };

const hooks = {};
const hook = (name) => (listener) => {
  hooks[name] = listener;
  return { dispose: () => delete hooks[name] };
};
const provider = (name) => (_selector, methods) => hook(name)(Object.values(methods)[0]);
const watched = new Set();
function createFileSystemWatcher(pattern) {
  watched.add(pattern);
  return { onDidCreate: hook('created'), onDidChange: hook('written'), onDidDelete: hook('deleted'), dispose: () => watched.delete(pattern) };
}

const settings = { path: 'qdl', flags: ['--jobs=1'] };
const diagnostics = new Map();
const errors = [];
let press; // a button of the last error
const searches = [];
let text = fs.readFileSync('m.qdl', 'utf8');
const document = { uri: pathToFileURL('m.qdl'), version: 1, getText: () => text };

const vscode = {
  Range: record('line', 'from', 'lastLine', 'to'),
  Location: record('uri', 'range'),
  TextEdit: record('range', 'newText'),
  Diagnostic: record('range', 'message', 'severity'),
  DiagnosticRelatedInformation: record('location', 'message'),
  CompletionItem: record('label', 'kind'),
  DocumentSymbol: record('name', 'detail', 'kind', 'range', 'selectionRange'),
  CodeAction: record('title', 'kind'),
  CodeLens: record('range', 'command'),
  RelativePattern: record('base', 'pattern'),
  Hover: record('contents', 'range'),
  MarkdownString: record('value'),
  WorkspaceEdit: Map,
  CodeActionKind: {},
  ProgressLocation: {},
  Uri: { parse: (uri) => uri },
  commands: { registerCommand: (name, run) => hook(name)(run), executeCommand: (name) => hooks[name]() },
  window: {
    createOutputChannel: () => ({ append() {}, appendLine() {}, dispose() {} }),
    showErrorMessage: (message) => new Promise((resolve) => ((press = resolve), errors.push(message))),
    activeTextEditor: { document, selection: { active: { line: 2 } } },
    withProgress: ({ title }, task) => task({ report() {} }).then(() => searches.push(title)),
  },
  languages: {
    match: () => 1,
    createDiagnosticCollection: () => ({ set: (uri, all) => diagnostics.set(uri, all), dispose: () => diagnostics.clear() }),
    registerHoverProvider: provider('hover'),
    registerDefinitionProvider: provider('definition'),
    registerReferenceProvider: provider('references'),
    registerRenameProvider: (_selector, methods) => hook('rename')(methods),
    registerCodeLensProvider: provider('lenses'),
    registerCompletionItemProvider: provider('completion'),
    registerDocumentSymbolProvider: provider('outline'),
    registerDocumentFormattingEditProvider: provider('format'),
    registerCodeActionsProvider: provider('actions'),
  },
  workspace: {
    isTrusted: false,
    textDocuments: [document],
    getConfiguration: () => ({ get: (name) => settings[name] }),
    workspaceFolders: [{ uri: pathToFileURL('.'), name: 'models' }],
    createFileSystemWatcher,
    onDidChangeWorkspaceFolders: hook('folders'),
    onDidOpenTextDocument: hook('open'),
    onDidChangeTextDocument: hook('change'),
    onDidSaveTextDocument: hook('save'),
    onDidCloseTextDocument: hook('close'),
    onDidGrantWorkspaceTrust: hook('trust'),
    onDidChangeConfiguration: hook('configure'),
  },
};

const children = [];
const spawn = (...args) => children[children.push(childProcess.spawn(...args)) - 1];
const load = Module._load;
Module._load = (name, ...rest) => ({ vscode, child_process: { spawn } })[name] ?? load(name, ...rest);

async function until(holds) {
  for (const deadline = Date.now() + 100000; !holds(); await new Promise((wake) => setTimeout(wake, 10))) {
    assert(Date.now() < deadline, `it never happens that ${holds}`);
  }
}

const lineOf = (number) => text.split('\n')[number];
const at = (line, word) => ({ line, character: lineOf(line).indexOf(word) });
const marks = () => (diagnostics.get(document.uri.toString()) ?? []).map((d) => `${d.severity} ${lineOf(d.range.line).slice(d.range.from, d.range.to)}`);

function type(changed) {
  text = changed;
  document.version++;
  hooks.change({ document, contentChanges: [{}] });
}

async function session() {
  const context = { subscriptions: [] };
  require(process.argv[2]).activate(context);
  hooks['qdl.restart']();
  assert.strictEqual(children.length, 0, 'a program is started in a workspace that is not trusted');
  assert.strictEqual(require(`${process.argv[2]}/package.json`).contributes.configuration.properties['qdl.path'].scope, 'machine');
  vscode.workspace.isTrusted = true;
  hooks.trust();
  await until(() => hooks.save);

  const original = text;
  type(text.replace('𝑥 - 1', '𝑥 - 𝑧'));
  await until(() => marks().includes('0 𝑧'));
  type(original.replace('down:', 'down :'));
  assert.deepStrictEqual((await hooks.format(document, {})).map((edit) => edit.newText), ['']);
  assert((await hooks.definition(document, at(1, 'y'))).uri.endsWith('/lib.qdl'));
  assert((await hooks.completion(document, at(1, 'y'))).some((item) => item.label === '𝑥'));
  assert.deepStrictEqual((await hooks.outline(document)).map((symbol) => symbol.name), ['up', 'down']);

  fs.writeFileSync('[a](b).qdl', 'import "lib.qdl"; const w: Real; pred p = y > 0;');
  assert.strictEqual((await hooks.references(document, at(1, 'y'), { includeDeclaration: false })).length, 5);
  assert.strictEqual((await hooks.rename.prepareRename(document, at(1, 'y'))).placeholder, 'y');
  const renaming = await hooks.rename.provideRenameEdits(document, at(1, 'y'), 'z');
  assert.deepStrictEqual([...renaming.values()].map((edits) => edits.map((edit) => edit.newText).join('')), ['z', 'z', 'zzzz']);
  await assert.rejects(hooks.rename.provideRenameEdits(document, at(1, 'y'), 'w'), /\[a\] \(b\)\.qdl:1:25: w is already declared/);

  await hooks['qdl.proveTheorem']();
  await until(() => searches.includes('Proving m.qdl: down'));
  assert.deepStrictEqual(marks().sort(), ['0 down', '0 𝑥 >= 0']);
  const [{ command }] = await hooks.lenses(document);
  await hooks[command.command](...command.arguments);
  await until(() => searches.includes('Proving m.qdl: up'));
  assert.deepStrictEqual(marks().sort(), ['0 down', '0 𝑥 >= 0', '2 up', '2 {']);
  await hooks['qdl.proveAfresh'](document.uri.toString(), 'up');
  await until(() => searches.length === 3);

  hooks.save(document);
  await until(() => searches.includes('Proving m.qdl'));
  assert.deepStrictEqual(marks().sort(), ['0 down', '0 𝑥 >= 0', '2 up', '2 {']);
  assert((await hooks.hover(document, at(2, 'down'))).contents.value.includes('𝑥 = -1'));
  const [action] = await hooks.actions(document, { start: at(1, '{'), end: at(1, '{') });
  const [edit] = action.edit.get(document.uri.toString());
  assert(lineOf(1).slice(0, edit.range.from).endsWith('}*') && edit.newText.startsWith(' @invariant('));
  assert.deepStrictEqual(errors, []);

  fs.appendFileSync('lib.qdl', 'const z: Real;\n');
  hooks.written(pathToFileURL('lib.qdl'));
  await until(() => marks().sort().join() === '3 down,3 𝑥 >= 0');
  assert.deepStrictEqual([...watched], ['**/*.{qdl,hints,kyx,dl,kya,key}']);
  hooks.folders({ added: [], removed: vscode.workspace.workspaceFolders });
  await until(() => [...watched].some(({ base }) => base === pathToFileURL(process.cwd()).toString()));

  children.at(-1).kill('SIGKILL');
  await until(() => errors.length === 1);
  assert(errors.pop().includes('has stopped') && !hooks.hover && diagnostics.size === 0 && watched.size === 0);
  press('Restart');
  await until(() => hooks.hover);

  process.env.HOME = process.env.USERPROFILE = process.cwd();
  for (settings.path of ['./missing', './m.qdl/qdl', '~/missing']) {
    hooks.configure({ affectsConfiguration: () => true });
    await until(() => errors.length === 1);
    assert(errors.pop().includes('could not be started') && !hooks.hover);
  }
  assert.strictEqual(children.at(-1).spawnfile, `${process.cwd()}/missing`);
  context.subscriptions.forEach((thing) => thing.dispose());
}

session().then(
  () => console.log('passed'),
  (failure) => {
    console.log(failure);
    process.exit(1);
  },
);
