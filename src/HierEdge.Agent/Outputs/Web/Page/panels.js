import { byId, count, element, fill, number } from "./text.js";

const MAX_LISTED = 50;
const MAX_FAULTS = 5;

export const showNotes = (id, notes) => fill(id, ...notes.map(note => element("li", "", note)));

export function showFigures(node, time) {
  const figure = (title, value, unit) => element("div", "",
    element("dt", "quiet", title), element("dd", "", number(value), element("span", "quiet", value == null ? "" : ` ${unit}`)));
  fill("figures",
    figure("Power now", node.power_kw, "kW"),
    figure("Next 24 hours", node.next_24h_kwh, "kWh"),
    figure("Next 7 days", node.next_week_kwh, "kWh"),
    figure(node.peak_at ? `Peak, ${time.weekday(node.peak_at)} ${time.clock(node.peak_at)}` : "Peak", node.peak_kw, "kW"));
}

export function showAlerts(alerts, onSelect) {
  const rows = alerts.slice(0, MAX_LISTED).map(alert => {
    const link = element("button", "", alert.node);
    link.onclick = () => onSelect(alert.node);
    return element("li", "", link, alert.message);
  });
  if (alerts.length > MAX_LISTED) rows.push(element("li", "quiet", `And ${number(alerts.length - MAX_LISTED, 0)} more.`));
  byId("alerts-card").hidden = alerts.length === 0;
  fill("alerts", ...rows);
}

export function showHistory(events, time) {
  byId("history-card").hidden = events.length === 0;
  fill("history", ...events.map(event => element("li", "",
    element("span", "quiet", `${time.full(event.time)} · ${event.active ? "Raised" : "Cleared"} · `), event.alert.message)));
}

export function showAccuracy(accuracy) {
  const scores = [["Day ahead", accuracy?.day_ahead], ["Week ahead", accuracy?.week_ahead]]
    .flatMap(([lead, of]) => [[`${lead}, total`, of?.total], [`${lead}, all nodes`, of?.all_nodes]])
    .filter(([, score]) => score?.mae_kwh != null);
  const percent = share => (share == null ? "–" : `${number(100 * share, 0)}%`);
  const gain = ratio => (ratio == null ? "–" : `${percent(Math.abs(1 - ratio))} ${ratio <= 1 ? "better" : "worse"}`);
  byId("accuracy-table").hidden = scores.length === 0;
  fill("accuracy", ...scores.map(([title, score]) => element("tr", "", element("th", "", title),
    ...[number(score.mae_kwh), gain(score.ratio), percent(score.coverage)].map(cell => element("td", "", cell)))));
  const notes = accuracy?.notes ?? [];
  showNotes("accuracy-notes", notes.length + scores.length > 0 ? notes : ["No forecast has been scored yet."]);
}

export function showHealth(status, time) {
  const findings = [
    ...meterFindings(status, time),
    ...branchFindings(status.branches ?? [], time),
    ...gatewayFindings(status, time),
    ...webhookFindings(status.webhook, time),
    ...(status.reload_problem ? [["Site file", "bad", status.reload_problem]] : []),
    ...status.failed_parts.map(part => [`Part "${part.name}"`, "bad", `It has failed, and is being started again. ${part.problem}`]),
  ];
  fill("health", ...findings.flatMap(([title, tone, text]) => [element("dt", tone, title), element("dd", "", text)]));
  const has = tone => findings.some(finding => finding[1] === tone);
  const alerts = status.alerts?.length ?? 0;
  if (has("bad")) showVerdict("bad", "Fault");
  else if (alerts > 0) showVerdict("warn", count(alerts, "alert"));
  else if (has("warn")) showVerdict("warn", "See health");
  else showVerdict("good", "Healthy");
}

export function showVerdict(tone, text) {
  Object.assign(byId("verdict"), { className: `pill ${tone}`, textContent: text, hidden: false });
}

function meterFindings({ meters, clock }, time) {
  const isRecent = note => Date.parse(clock.now) - Date.parse(note.time) < 24 * 3600e3;
  const tally = new Map();
  for (const { state } of meters) tally.set(state, (tally.get(state) ?? 0) + 1);
  const words = [...tally].map(([state, how]) => `${number(how, 0)} ${state === "fault" ? "with a fault" : state}`);
  const simulated = meters.filter(meter => meter.simulated).length;
  if (simulated > 0) words.push(`${number(simulated, 0)} simulated`);
  return [
    ["Meters", tally.has("fault") ? "bad" : tally.has("silent") ? "warn" : "good", words.join(", ")],
    ...[...new Set(meters.map(meter => meter.problem).filter(Boolean))].slice(0, MAX_FAULTS).map(problem => {
      const [first, ...rest] = meters.filter(meter => meter.problem === problem);
      return [rest.length ? `${first.node} and ${number(rest.length, 0)} more` : first.node, "bad", problem];
    }),
    ...meters.flatMap(meter => [meter.waiting, ...meter.notes.filter(isRecent).map(note => `${time.full(note.time)}: ${note.text}`)]
      .filter(Boolean).map(text => [meter.node, "warn", text])).slice(0, MAX_FAULTS),
  ];
}

function branchFindings(branches, time) {
  if (branches.length === 0) return [];
  const stale = branches.filter(branch => branch.stale);
  const since = branch => (branch.stale_since ? `Stale since ${time.full(branch.stale_since)}` : "Has sent no hour yet");
  const rows = [
    ...stale.map(branch => [branch.site, "bad", since(branch) + (branch.online === false ? ", offline" : "")]),
    ...branches.filter(branch => branch.stale_meters.length > 0)
      .map(branch => [branch.site, "warn", `Sends no hours for ${branch.stale_meters.join(", ")}`]),
  ];
  const current = `${number(branches.length - stale.length, 0)} of ${number(branches.length, 0)} up to date`;
  const more = rows.length > MAX_FAULTS ? `; ${MAX_FAULTS} of ${number(rows.length, 0)} problems are listed` : "";
  return [["Branches", rows[0]?.[1] ?? "good", current + more], ...rows.slice(0, MAX_FAULTS)];
}

function webhookFindings(webhook, time) {
  if (!webhook) return [];
  const sent = webhook.last_sent ? `Last alert sent ${time.full(webhook.last_sent)}` : "No alert sent yet";
  const waiting = webhook.waiting > 0 ? ` (${count(webhook.waiting, "message")} to send)` : "";
  const dropped = webhook.dropped > 0 ? ` (${count(webhook.dropped, "message")} dropped)` : "";
  return [["Webhook", webhook.problem ? "bad" : "good", (webhook.problem ?? sent) + waiting + dropped]];
}

function gatewayFindings({ clock, disk, broker, forecast, temperature_c, temperature_problem }, time) {
  const saved = disk.last_commit ? `Saved at ${time.clock(disk.last_commit)}` : "Nothing saved yet";
  const free = disk.free_bytes == null ? "" : `, ${number(disk.free_bytes / 2 ** 30, 1)} GiB free`;
  const backlog = broker.backlog_hours > 0 ? ` (${count(broker.backlog_hours, "hour")} to send)` : "";
  const link = broker.problem ?? `${broker.connected ? "Connected" : "Connecting"} to ${broker.url}`;
  const issued = forecast.issued ? `Issued ${time.full(forecast.issued)}` : "The first one is being made";
  return [
    ["Forecast", forecast.problem ? "warn" : "good", forecast.problem ?? issued],
    ["Broker", broker.connected && !broker.problem ? "good" : "warn", link + backlog],
    ["Disk", disk.problem ? "bad" : "good", disk.problem ?? saved + free],
    disk.last_recovery && ["Recovery", "warn", disk.last_recovery],
    ["Clock", clock.trusted ? "good" : "bad", clock.trusted ? `Trusted (${clock.trust})` : "Not trusted, so these times may be wrong"],
    (temperature_problem || temperature_c != null)
      && ["Outdoors", temperature_problem ? "warn" : "good", temperature_problem ?? `${number(temperature_c, 1)} °C`],
  ].filter(Boolean);
}
