import { Chart } from "./chart.js";
import { showAccuracy, showAlerts, showFigures, showHealth, showHistory, showNotes, showVerdict } from "./panels.js";
import { byId, fill, SiteTime } from "./text.js";
import { Tree } from "./tree.js";

const REFRESH_MS = 5000;
// A large site's status costs the gateway more, so it is asked for less often: every 50 s at 10,000 nodes.
const REFRESH_MS_PER_NODE = 5;
const CHART_REFRESH_MS = 600e3;
const PATIENCE_MS = 15e3;

const tree = new Tree(select);
const chart = new Chart();
let time, status, charted;

class Refusal extends Error {}

async function get(route) {
  // Not relative to the page's own address, which may hold a login.
  const response = await fetch(new URL(`api/${route}`, location.origin + location.pathname), { signal: AbortSignal.timeout(PATIENCE_MS) });
  if (response.ok) return response.json();
  throw new Refusal((await response.json()).error);
}

function select(path) {
  location.hash = encodeURI(path);
  byId("detail").scrollIntoView({ behavior: "smooth", block: "nearest" });
}

function selected() {
  return tree.find(new URLSearchParams(`node=${location.hash.slice(1)}`).get("node")) ?? tree.find("total");
}

async function showNode() {
  const node = selected();
  tree.select(node.node);
  fill("name", (node.label ?? (node.parent === null ? "Whole site" : node.node)) + (node.simulated ? " (simulated)" : ""));
  showFigures(node, time);

  const wanted = `${node.node} ${status.forecast.issued} ${Math.floor(Date.parse(status.clock.now) / CHART_REFRESH_MS)}`;
  if (wanted === charted) return;
  charted = wanted;
  const query = `?node=${encodeURIComponent(node.node)}`;
  const answers = await Promise.allSettled([get(`history${query}`), status.forecast.issued && get(`forecast${query}`)]);
  if (wanted !== charted) return;

  const [history, forecast] = answers.map(answer => answer.value);
  const failure = answers.find(answer => answer.reason)?.reason;
  const message = failure ? `Part of the chart is missing. ${reasonOf(failure)}`
    : forecast ? "" : `No forecast yet. ${status.forecast.problem ?? "The first one is being made."}`;
  if (failure) charted = null;
  Object.assign(byId("chart-message"), { textContent: message, hidden: !message });
  fill("about", forecast ? `${node.node} · model ${forecast.model} · reconciliation ${forecast.reconcile}` : node.node);
  showNotes("notes", forecast?.notes ?? []);
  chart.show(history ?? [], forecast?.hours ?? [], time);
}

const reasonOf = failure => (failure instanceof Refusal ? failure.message : "The agent is unreachable.");

function show(site, nodes) {
  if (time?.zone !== site.timezone) time = new SiteTime(site.timezone);
  document.title = `${site.label ?? site.id} · HierEdge`;
  fill("site", site.label ?? site.id);
  fill("clock", `${time.full(status.clock.now)} · ${time.zone}`);
  fill("version", `HierEdge ${status.version}`);
  tree.update(nodes, status.alerts ?? []);
  showAlerts(status.alerts ?? [], select);
  showHistory(status.alert_history, time);
  showAccuracy(status.accuracy);
  showHealth(status, time);
  showNode();
}

function showFailure(failure) {
  document.body.classList.toggle("stale", failure !== null);
  byId("unreachable").hidden = failure === null;
  if (failure === null) return;
  fill("unreachable", `${reasonOf(failure)} ${status ? `These figures are from ${time.full(status.clock.now)}. ` : ""}Trying again…`);
  showVerdict("bad", "Offline");
}

let timer;
let isRefreshing = false;

async function refresh() {
  if (isRefreshing) return;
  isRefreshing = true;
  clearTimeout(timer);
  const [site, latest, nodes] = await Promise.all(["site", "status", "nodes"].map(get)).catch(failure => showFailure(failure) ?? []);
  isRefreshing = false;
  timer = setTimeout(() => document.hidden || refresh(), Math.max(REFRESH_MS, REFRESH_MS_PER_NODE * (nodes?.length ?? 0)));
  if (!latest) return;
  status = latest;
  showFailure(null);
  show(site, nodes);
}

addEventListener("hashchange", () => status && showNode());
document.addEventListener("visibilitychange", () => document.hidden || refresh());
refresh();
