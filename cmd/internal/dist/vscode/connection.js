// JSON-RPC with a child process, framed as the Language Server Protocol asks. The extension has its
// own few lines for this, so that packing it needs no download.
'use strict';
const { spawn } = require('child_process');

class Connection {
  // Each handler takes the parameters of a message of the server. onEnd hears once why the server has
  // ended, and whether it had started, unless close has asked for that.
  constructor(program, args, handlers, onLog, onEnd) {
    this.handlers = handlers;
    this.onEnd = onEnd;
    this.pending = new Map();
    this.lastId = 0;
    this.unread = Buffer.alloc(0);
    this.ended = false;
    try {
      this.child = spawn(program, args);
    } catch (error) {
      queueMicrotask(() => this.end(error.message)); // spawn throws some errors, and emits the others
      return;
    }
    this.child.stdout.on('data', (data) => this.read(data));
    this.child.stderr.setEncoding('utf8').on('data', onLog);
    this.child.stdin.on('error', () => {}); // the event close follows
    this.child.on('error', (error) => this.end(error.message));
    this.child.on('close', (code, signal) => this.end(`it ended with ${signal ?? `exit code ${code}`}`));
  }

  send(message) {
    const body = JSON.stringify({ jsonrpc: '2.0', ...message });
    if (!this.ended) this.child?.stdin.write(`Content-Length: ${Buffer.byteLength(body)}\r\n\r\n${body}`);
  }

  notify(method, params) {
    this.send({ method, params });
  }

  // The answer is null if the server is gone.
  request(method, params) {
    if (this.ended) return Promise.resolve(null);
    return new Promise((resolve, reject) => {
      this.pending.set(++this.lastId, { resolve, reject });
      this.send({ id: this.lastId, method, params });
    });
  }

  read(data) {
    this.unread = Buffer.concat([this.unread, data]);
    for (let blank; (blank = this.unread.indexOf('\r\n\r\n')) >= 0; ) {
      const length = /Content-Length: (\d+)/i.exec(this.unread.toString('ascii', 0, blank));
      if (!length) return this.end('it does not speak the Language Server Protocol');
      const start = blank + 4;
      const end = start + Number(length[1]);
      if (this.unread.length < end) return;
      const body = this.unread.toString('utf8', start, end);
      this.unread = this.unread.subarray(end);
      this.receive(JSON.parse(body));
    }
  }

  receive({ id, method, params, result, error }) {
    if (method) {
      this.handlers[method]?.(params);
      if (id !== undefined) this.send({ id, result: null });
      return;
    }
    const call = this.pending.get(id);
    this.pending.delete(id);
    // An error may quote a file's name, and a notification would turn [text](command:...) into a link.
    if (error) call?.reject(new Error(error.message.replaceAll('](', '] (')));
    else call?.resolve(result);
  }

  end(reason) {
    if (this.ended) return;
    this.ended = true;
    this.child?.stdin.end();
    for (const call of this.pending.values()) call.resolve(null);
    this.onEnd(reason, this.child?.pid !== undefined);
  }

  // The server ends with its input, and takes its solvers along.
  close() {
    this.onEnd = () => {};
    this.handlers = {};
    this.request('shutdown').catch(() => {});
    this.notify('exit');
    this.end();
  }
}

module.exports = { Connection };
