"use strict";
(() => {
  const data = JSON.parse(document.getElementById("proofs").textContent);
  const { texts, parent, level, theorem, rule, detail, number, change } = data;
  const calls = data.calls || [];
  const count = (parent || []).length;
  const pageSize = 200;

  // The steps are in pre-order, so the subtree of step i ends just before end[i].
  const end = Int32Array.from({ length: count }, (_, i) => i + 1);
  for (let i = count - 1; i >= 0; i--) {
    if (parent[i] >= 0) end[parent[i]] = Math.max(end[parent[i]], end[i]);
  }
  const folds = (i) => end[i] > i + 1 && (parent[i] < 0 || level[i] > level[parent[i]]);
  const collapsed = Uint8Array.from({ length: count }, (_, i) => folds(i) && parent[i] >= 0);
  const opened = new Set();
  let first = 0;
  let marked = -1;

  // Text from the certificate only ever goes through textContent.
  function element(tag, className, text, onclick) {
    const e = document.createElement(tag);
    if (className) e.className = className;
    if (text !== undefined) e.textContent = text;
    if (onclick) e.addEventListener("click", onclick);
    return e;
  }

  function sequent(i) {
    const present = new Set();
    for (; i >= 0; i = parent[i]) {
      for (const f of change[i]) if (!present.delete(f)) present.add(f);
    }
    const side = (s) => [...present].filter((f) => f % 2 === s).sort((a, b) => a - b).map((f) => texts[f >> 1]);
    const shown = side(1).map((text, k) => (k ? "or " : "|- ") + text);
    return [...side(0).map((text) => "   " + text), ...(shown.length ? shown : ["|- false"])].join("\n");
  }

  function pager(start, total, noun, go) {
    const bar = element("div", "pager");
    const last = Math.min(start + pageSize, total);
    bar.append(element("span", "range", total ? `${noun} ${start + 1} to ${last} of ${total}` : `No ${noun.toLowerCase()}`));
    if (start > 0) bar.append(element("button", "previous", "Previous", () => go(start - pageSize)));
    if (last < total) bar.append(element("button", "next", "Next", () => go(start + pageSize)));
    return bar;
  }

  const search = document.getElementById("search");

  // With a search, the rows are the steps that mention the text or whose goal gains or loses it.
  function rows() {
    const wanted = search.value.trim().toLowerCase();
    const hit = wanted && texts.map((text) => text.toLowerCase().includes(wanted));
    const found = [];
    for (let i = 0; i < count; i = !wanted && collapsed[i] ? end[i] : i + 1) {
      if (!wanted || hit[rule[i]] || hit[detail[i]] || change[i].some((f) => hit[f >> 1])) found.push(i);
    }
    return found;
  }

  function row(i, searching) {
    const line = element("div", i === marked ? "step marked" : "step");
    line.append(element("span", "number", number[i]));
    if (searching) {
      const button = element("button", "fold", "\u21b3", () => reveal(i));
      button.title = "Show in the tree";
      line.append(button);
    } else {
      line.append(element("span", "margin", "\u2502 ".repeat(Math.min(level[i], 24))));
      const toggle = () => { collapsed[i] ^= 1; draw(); };
      const fold = folds(i) ? element("button", "fold", collapsed[i] ? "\u25b8" : "\u25be", toggle) : element("span", "fold");
      if (folds(i)) fold.setAttribute("aria-expanded", String(!collapsed[i]));
      line.append(fold);
    }
    const name = element("button", "name", undefined, () => { if (!opened.delete(i)) opened.add(i); draw(); });
    const hidden = !searching && collapsed[i] ? ` (${end[i] - i} steps)` : "";
    name.title = "Show the goal of this step";
    name.append(element("b", "", texts[rule[i]]), element("span", "detail", `${hidden} ${texts[detail[i]]}`));
    line.append(name);
    return line;
  }

  function draw() {
    const all = rows();
    const searching = search.value.trim() !== "";
    if (first >= all.length) first = 0;
    const parts = [];
    let heading = -1;
    for (const i of all.slice(first, first + pageSize)) {
      if (theorem[i] !== heading) parts.push(element("div", "theorem", texts[heading = theorem[i]]));
      parts.push(row(i, searching));
      if (opened.has(i)) parts.push(element("pre", "sequent", sequent(i)));
    }
    parts.push(pager(first, all.length, searching ? "Matches" : "Rows", (start) => { first = start; draw(); }));
    document.getElementById("tree").replaceChildren(...parts);
  }

  function reveal(i) {
    search.value = "";
    for (let k = parent[i]; k >= 0; k = parent[k]) collapsed[k] = 0;
    opened.add(marked = i);
    const at = rows().indexOf(i);
    first = at - (at % pageSize);
    draw();
    document.querySelector(".marked").scrollIntoView({ block: "center" });
  }

  function drawCalls(start) {
    const parts = calls.slice(start, start + pageSize).map((call, k) => {
      const box = element("details", "call");
      box.append(element("summary", "", `Call ${start + k + 1}: ${texts[theorem[call.step]]}, step ${number[call.step]}, strategy ${call.strategy}`));
      box.addEventListener("toggle", () => box.append(
        element("pre", "sequent", sequent(call.step)),
        element("pre", "sequent", texts[call.query]),
        element("button", "", "Show in the tree", () => reveal(call.step))), { once: true });
      return box;
    });
    document.getElementById("calls").replaceChildren(...parts, pager(start, calls.length, "Calls", drawCalls));
  }

  const setAll = (value) => () => {
    for (let i = 0; i < count; i++) collapsed[i] = value && folds(i);
    first = 0;
    draw();
  };
  document.getElementById("expand").addEventListener("click", setAll(false));
  document.getElementById("collapse").addEventListener("click", setAll(true));
  search.addEventListener("input", () => { first = 0; draw(); });
  draw();
  drawCalls(0);
})();
