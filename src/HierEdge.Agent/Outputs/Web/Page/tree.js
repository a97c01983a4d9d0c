import { byId, element, number } from "./text.js";

const SMALL_SITE = 40;
const ROWS_AT_ONCE = 100;
const FLAGS = { fault: "bad", silent: "warn", waiting: "" };

export const nameOf = node => node.label ?? node.node.split("/").at(-1);

// The meter tree. Only the rows in open branches exist, so a site of thousands of nodes costs no more than a small one.
export class Tree {
  #children = new Map();
  #nodes = new Map();
  #open = new Set();
  #limits = new Map();
  #rows = new Map();
  #alerted = new Set();
  #shape = "";
  #selected;

  constructor(onSelect) {
    this.onSelect = onSelect;
    byId("filter").addEventListener("input", () => this.#build());
  }

  find(path) {
    return this.#nodes.get(path);
  }

  update(nodes, alerts) {
    this.#nodes = new Map(nodes.map(node => [node.node, node]));
    this.#alerted = new Set(alerts.map(alert => alert.node));
    const shape = JSON.stringify(nodes.map(node => [node.node, node.label]));
    if (shape === this.#shape) return this.#paint();

    this.#shape = shape;
    this.#children = new Map([[null, []], ...nodes.map(node => [node.node, []])]);
    for (const node of nodes) this.#children.get(node.parent).push(node.node);
    this.#open = new Set((nodes.length <= SMALL_SITE ? nodes : nodes.slice(0, 1)).map(node => node.node));
    byId("filter").hidden = nodes.length <= SMALL_SITE;
    this.#build();
  }

  select(path) {
    if (path === this.#selected) return;
    this.#selected = path;
    if (this.#rows.has(path)) return this.#paint();
    for (let above = this.find(path).parent; above !== null; above = this.find(above).parent) this.#open.add(above);
    this.#build();
  }

  #build() {
    const wanted = byId("filter").value.trim().toLowerCase();
    const matches = node => `${node.node} ${node.label ?? ""}`.toLowerCase().includes(wanted);
    this.#rows.clear();
    const rows = wanted
      ? this.#some("?", [...this.#nodes.values()].filter(matches).map(node => node.node), 0, path => [this.#row(path, 0, true)])
      : this.#branch(null, 0);
    byId("tree").replaceChildren(...(rows.length ? rows : [element("li", "quiet", element("span", "fold"), "No node matches.")]));
    this.#paint();
  }

  #branch(parent, depth) {
    return this.#some(parent, this.#children.get(parent), depth,
      path => [this.#row(path, depth, false), ...(this.#open.has(path) ? this.#branch(path, depth + 1) : [])]);
  }

  // The first rows of a list, and a button for the next ones.
  #some(list, paths, depth, rowsOf) {
    const limit = this.#limits.get(list) ?? ROWS_AT_ONCE;
    const rows = paths.filter((path, index) => index < limit || path === this.#selected).flatMap(rowsOf);
    if (paths.length <= limit) return rows;
    const more = element("button", "node quiet", `Show more (${number(paths.length - limit, 0)} left)`);
    more.onclick = () => {
      this.#limits.set(list, limit + ROWS_AT_ONCE);
      this.#build();
    };
    return [...rows, indented(depth, element("span", "fold"), more)];
  }

  #row(path, depth, isMatch) {
    const node = this.find(path);
    const isParent = this.#children.get(path).length > 0;
    const [flag, power] = [element("span", "flag"), element("span", "power")];
    const name = element("span", "name", isMatch ? path : nameOf(node));
    const button = element("button", isParent ? "node parent" : "node", name, flag, power);
    button.title = path;
    button.onclick = () => this.onSelect(path);
    const fold = isParent && !isMatch ? this.#fold(path) : element("span", "fold");
    this.#rows.set(path, { button, fold, flag, power });
    return indented(depth, fold, button);
  }

  #fold(path) {
    const fold = element("button", "fold");
    fold.setAttribute("aria-label", `Parts of ${path}`);
    fold.setAttribute("aria-expanded", this.#open.has(path));
    fold.onclick = () => {
      if (!this.#open.delete(path)) this.#open.add(path);
      this.#build();
      this.#rows.get(path).fold.focus();
    };
    return fold;
  }

  #paint() {
    for (const [path, { button, flag, power }] of this.#rows) {
      const node = this.find(path);
      const [word, tone] = node.state in FLAGS ? [node.state, FLAGS[node.state]]
        : this.#alerted.has(path) ? ["alert", "warn"]
        : [node.simulated ? "simulated" : "", ""];
      button.setAttribute("aria-current", path === this.#selected);
      flag.className = `flag ${tone}`;
      flag.textContent = word;
      power.textContent = number(node.power_kw);
    }
  }
}

function indented(depth, ...children) {
  const row = element("li", "", ...children);
  row.style.setProperty("--depth", depth);
  return row;
}
