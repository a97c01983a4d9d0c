import { byId, fill, number } from "./text.js";

const HOUR_MS = 3600e3;
const WEEK_HOURS = 168;
const HEIGHT = 300;
// An hour observed for less than this would look like a dip, so it is a dot off the line.
const WHOLE_HOUR = 0.95;
const HINT = "kWh in each hour. Point at an hour to read it.";

const colour = name => () => getComputedStyle(document.documentElement).getPropertyValue(name).trim();

// One node's last week and next week.
export class Chart {
  #plot;
  #hours = [];
  #time;

  constructor() {
    new ResizeObserver(() => this.#plot?.setSize(size())).observe(byId("chart"));
    matchMedia("(prefers-color-scheme: dark)").addEventListener("change", () => this.#plot?.redraw(false));
  }

  show(history, forecast, time) {
    const byTime = new Map();
    for (const row of [...history, ...forecast.slice(0, WEEK_HOURS)])
      byTime.set(row.time, { ...byTime.get(row.time), ...row, ms: Date.parse(row.time) });
    this.#hours = [...byTime.values()].sort((a, b) => a.ms - b.ms);
    this.#time = time;
    const column = value => this.#hours.map(hour => value(hour) ?? null);
    const data = [
      column(hour => hour.ms), column(hour => hour.p90), column(hour => hour.p10), column(hour => hour.forecast),
      column(hour => (hour.coverage >= WHOLE_HOUR ? hour.kwh : null)), column(hour => (hour.coverage < WHOLE_HOUR ? hour.kwh : null)),
    ];
    const isEmpty = data.slice(1).every(values => values.every(value => value === null));
    byId("chart").hidden = byId("legend").hidden = isEmpty;
    this.#plot?.destroy();
    this.#plot = isEmpty ? null : new uPlot(this.#options(), data, byId("chart"));
    fill("readout", HINT);
  }

  #options() {
    const axis = { stroke: colour("--quiet"), font: "12px system-ui, sans-serif", ticks: { show: false } };
    const grid = { stroke: colour("--line"), width: 1 };
    const edge = { stroke: "transparent", width: 0, points: { show: false } };
    const lonely = (plot, series) => plot.data[series].flatMap((value, index, all) =>
      value !== null && all[index - 1] == null && all[index + 1] == null ? [index] : []);
    return {
      ...size(),
      padding: [12, 12, 0, 0],
      legend: { show: false },
      cursor: { y: false, points: { size: 6 } },
      scales: {
        x: { time: false },
        y: { range: (_, least, most) => uPlot.rangeNum(Math.min(0, least), Math.max(0.01, most), 0.05, true) },
      },
      axes: [
        { ...axis, grid, size: 42, splits: (plot, _, from, to) => this.#ticks(plot, from, to), values: (_, ticks) => this.#label(ticks) },
        { ...axis, grid, size: (_, labels) => 14 + 7.5 * Math.max(2, ...(labels ?? []).map(label => label.length)) },
      ],
      series: [
        {}, edge, edge,
        { stroke: colour("--accent"), width: 1.75, points: { show: false } },
        { stroke: colour("--measured"), width: 1.5, points: { show: false, filter: lonely, size: 5, fill: colour("--measured") } },
        { stroke: colour("--measured"), paths: () => null, points: { show: true, size: 5, fill: colour("--card") } },
      ],
      bands: [{ series: [1, 2], fill: colour("--band") }],
      hooks: { draw: [plot => this.#markNow(plot)], setCursor: [plot => fill("readout", this.#describe(this.#hours[plot.cursor.idx]))] },
    };
  }

  // The first hour of each local day, whatever daylight saving does; when zoomed in, any hour.
  #ticks(plot, from, to) {
    const shown = this.#hours.map(hour => hour.ms).filter(ms => ms >= from && ms <= to);
    const ticks = shown.length <= 48 ? shown : shown.filter(ms => this.#time.date(ms) !== this.#time.date(ms - HOUR_MS));
    const step = Math.ceil(ticks.length / Math.max(1, plot.width / 58));
    return ticks.filter((_, index) => index % step === 0);
  }

  #label(ticks) {
    const areHours = ticks[1] - ticks[0] < 23 * HOUR_MS;
    return ticks.map(ms => `${areHours ? this.#time.clock(ms) : this.#time.weekday(ms)}\n${this.#time.date(ms)}`);
  }

  #markNow(plot) {
    const start = this.#hours.find(hour => hour.forecast != null);
    const x = start && Math.round(plot.valToPos(start.ms, "x", true));
    const { ctx, bbox } = plot;
    if (!(x >= bbox.left && x <= bbox.left + bbox.width)) return;
    ctx.save();
    ctx.strokeStyle = colour("--quiet")();
    ctx.lineWidth = devicePixelRatio;
    ctx.setLineDash([3 * devicePixelRatio, 3 * devicePixelRatio]);
    ctx.beginPath();
    ctx.moveTo(x, bbox.top);
    ctx.lineTo(x, bbox.top + bbox.height);
    ctx.stroke();
    ctx.restore();
  }

  #describe(hour) {
    if (!hour) return HINT;
    const partly = hour.coverage < WHOLE_HOUR ? ` in ${number(100 * hour.coverage, 0)}% of the hour` : "";
    const what = hour.kwh != null ? `${number(hour.kwh)} kWh ${hour.origin}${partly}`
      : hour.forecast != null ? `${number(hour.forecast)} kWh forecast (${number(hour.p10)} to ${number(hour.p90)})`
      : "not observed";
    return `${this.#time.full(hour.ms)} · ${what}`;
  }
}

const size = () => ({ width: Math.max(200, byId("chart").clientWidth), height: HEIGHT });
