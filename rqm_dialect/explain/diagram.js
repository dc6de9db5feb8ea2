// A circuit diagram. Only what is in view becomes elements, so its size does not matter.

const ROW = 34;
const LETTER = 6.7;
const MARGIN = 4;

function wireName(registers, wire) {
  let index = wire;
  for (const [name, size] of registers) {
    if (index < size) return `${name}[${index}]`;
    index -= size;
  }
  return `wire ${wire}`;
}

/** A gate with several targets has a box on each, numbered in the order of its operands. */
function portOf({ label, wires }, place) {
  return label.kind !== "fence" && wires.length - label.controls.length > 1 ? `#${place}` : "";
}

/** The two lines in a label's box, and the width of the box. */
function face({ kind, name, values, base, brief }, port = "") {
  const top = kind === "fence" && name === "barrier" ? "" : shortened(base || name, 14);
  const bottom = `${shortened(brief || values, 18)} ${port}`.trim();
  const letters = Math.max(top.length * (kind === "gate" ? 1 : 0.82), bottom.length * 0.82);
  return { top, bottom, width: Math.max(24, Math.ceil(letters * LETTER) + 8) };
}

/**
 * Each mark goes in the first column that is free on all the rows that it spans. A branch or loop
 * may read any earlier measurement, so it also comes after those.
 */
function layOut(circuit, labels) {
  const [columns, widths, free] = [[], [], []];
  let rows = circuit.registers.reduce((sum, [, size]) => sum + size, 0);
  let measured = 0;
  const marks = circuit.marks.map(([index, ...wires], position) => {
    const low = wires.reduce((a, b) => Math.min(a, b));
    const high = wires.reduce((a, b) => Math.max(a, b));
    const label = labels[index];
    let column = ["if", "while"].includes(label.name) ? measured : 0;
    for (let row = low; row <= high; row++) column = Math.max(column, free[row] ?? 0);
    for (let row = low; row <= high; row++) free[row] = column + 1;
    rows = Math.max(rows, high + 1);
    if (label.name === "measure") measured = Math.max(measured, column + 1);
    const mark = { label, wires, low, high, column, position };
    (columns[column] ??= []).push(mark);
    widths[column] = Math.max(widths[column] ?? 0, face(mark.label, portOf(mark, wires.length)).width + 7);
    return mark;
  });
  const longest = circuit.registers.reduce((most, [name]) => Math.max(most, name.length), 2);
  const gutter = Math.min(longest + 2 + String(rows).length, 16) * LETTER + 14;
  const edges = [gutter + MARGIN];
  for (const width of widths) edges.push(edges.at(-1) + width);
  return { marks, columns, edges, rows, gutter };
}

function box(label, x, y, port = "") {
  const { top, bottom, width } = face(label, port);
  return [
    svg("rect", { x: x - width / 2, y: y - 13, width, height: 26, rx: 4 }),
    svg("text", { x, y: bottom ? y - 5 : y, class: label.kind === "gate" ? "" : "small" }, top),
    svg("text", { x, y: y + 7, class: "small" }, bottom),
  ];
}

/** What a mark shows on the wire that is its operand number `place`. */
function symbol({ label, wires }, place, x, y) {
  const stroke = (dx, dy) => svg("line", { x1: x - dx, y1: y - dy, x2: x + dx, y2: y + dy });
  const state = label.base === "z" ? (label.controls[place] ?? "1") : label.controls[place];
  if (label.kind === "fence") return [stroke(0, ROW / 2)];
  if (state) return [svg("circle", { cx: x, cy: y, r: 3.5, class: state === "1" ? "filled" : "" })];
  if (label.base === "x") return [svg("circle", { cx: x, cy: y, r: 8 }), stroke(8, 0), stroke(0, 8)];
  if ((label.base || label.name) === "swap") return [stroke(5, 5), stroke(5, -5)];
  return box(label, x, y, portOf({ label, wires }, place));
}

class Diagram {
  /** `onChoose` is given the run and the place in it of a gate that is clicked. */
  constructor(view, labels, onChoose) {
    Object.assign(this, { view, labels, sheet: html("div"), canvas: svg("svg") });
    this.sheet.append(this.canvas);
    view.append(this.sheet);
    view.addEventListener("scroll", () => this.draw());
    view.addEventListener("click", ({ target }) => {
      const position = target.closest(".member")?.dataset.position;
      if (position) onChoose(...this.owners.get(Number(position)));
    });
    new ResizeObserver(() => this.draw()).observe(view);
  }

  show(circuit) {
    if (circuit === this.circuit) return;
    Object.assign(this, { circuit, owners: new Map(), chosen: new Set() }, layOut(circuit, this.labels));
    circuit.runs.forEach((members, run) => {
      members?.forEach((position, place) => this.owners.set(position, [run, place]));
    });
    this.width = this.edges.at(-1) + MARGIN;
    this.height = Math.max(this.rows, 1) * ROW + 2 * MARGIN;
    Object.assign(this.sheet.style, { width: `${this.width}px`, height: `${this.height}px` });
    this.draw();
  }

  /** Marks a run, and brings its gate number `place`, or else its first, into view. */
  choose(run, place = -1) {
    const members = this.circuit.runs[run] ?? [];
    this.chosen = new Set(members);
    this.current = members[place];
    const { view } = this;
    const mark = this.marks[this.current ?? members[0]];
    if (mark) {
      const [left, right] = [this.edges[mark.column], this.edges[mark.column + 1]];
      if (left < view.scrollLeft + this.gutter || right > view.scrollLeft + view.clientWidth) {
        view.scrollLeft = left - view.clientWidth / 2;
      }
      const top = mark.low * ROW;
      if (top < view.scrollTop || top + ROW > view.scrollTop + view.clientHeight) {
        view.scrollTop = top - view.clientHeight / 2;
      }
    }
    this.draw();
  }

  draw() {
    const { scrollLeft, scrollTop, clientWidth: width } = this.view;
    const height = Math.min(this.view.clientHeight, this.height);
    const y = (row) => MARGIN + (row + 0.5) * ROW - scrollTop;
    const first = Math.max(Math.floor(scrollTop / ROW) - 1, 0);
    const end = Math.min(Math.ceil((scrollTop + height) / ROW), this.rows);
    const rows = range(first, end);
    const parts = rows.map((row) => svg("line", { x2: width, y1: y(row), y2: y(row), class: "wire" }));
    let column = Math.max(this.edges.findIndex((edge) => edge > scrollLeft) - 1, 0);
    for (; column < this.columns.length && this.edges[column] < scrollLeft + width; column++) {
      const x = (this.edges[column] + this.edges[column + 1]) / 2 - scrollLeft;
      for (const mark of this.columns[column]) {
        if (mark.high >= first && mark.low < end) parts.push(this.figure(mark, x, y, first, end));
      }
    }
    parts.push(svg("rect", { width: this.gutter, height, class: "gutter" }));
    for (const row of rows) {
      const name = wireName(this.circuit.registers, row);
      const place = { x: this.gutter - 6, y: y(row), class: "name" };
      const shown = name.length > 16 ? `${name.slice(0, 8)}…${name.slice(-7)}` : name;
      parts.push(svg("text", place, shown, svg("title", {}, name)));
    }
    filled(this.canvas, { width, height }, []).replaceChildren(...parts);
  }

  figure(mark, x, y, first, end) {
    const { label, wires, position } = mark;
    const classes = [
      label.kind,
      this.owners.has(position) && "member",
      this.chosen.has(position) && "chosen",
      position === this.current && "current",
    ];
    const attributes = { class: classes.filter(Boolean).join(" "), "data-position": position };
    const group = svg("g", attributes, svg("title", {}, called(label.name, label.values)));
    const isFence = label.kind === "fence";
    if (!isFence) group.append(svg("line", { x1: x, x2: x, y1: y(mark.low), y2: y(mark.high) }));
    wires.forEach((wire, place) => {
      if (wire >= first && wire < end) group.append(...symbol(mark, place, x, y(wire)));
    });
    if (isFence && label.name !== "barrier") group.append(...box(label, x, y(mark.low)));
    return group;
  }
}
