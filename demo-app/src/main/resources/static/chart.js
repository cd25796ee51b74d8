import { color } from "./dom.js";
import { bytes, number, percent } from "./format.js";

const WINDOW_SECONDS = 60;

/** The time axis starts this short and grows, so that a fresh page is not mostly empty. */
const FIRST_WINDOW_SECONDS = 20;

const ROOM_FOR_LABELS = 1.1;
const UNFILLED = ["resident", "limit"];
const FONT = "11px system-ui, sans-serif";

const roundUp = (value, step) => Math.ceil(value / step) * step;

/** Kinds of value: how to print one, and where the axis ends for a given largest value. */
export const BYTES = { format: bytes, top: (max) => roundUp(max, 2 ** Math.floor(Math.log2(max / 4))) };
export const RATIO = { format: percent, top: () => 1 };
export const RATE = { format: number, top: (max) => roundUp(max, 2 * 10 ** Math.floor(Math.log10(max / 2))) };

/** A chart of the last minute. It fills its element, whose size comes from the style sheet. */
export class Chart {
  #plot;
  #rows = [];

  /**
   * `series` are names of colours in the style sheet, back to front. A large chart also shows the phases.
   * `steps` is the number of parts that grid lines cut the height into.
   */
  constructor(element, kind, series, { large = false, steps = 1 } = {}) {
    const axis = { stroke: color("muted"), font: FONT, ticks: { show: false }, grid: { stroke: color("line"), width: 1 } };
    this.#plot = new uPlot({
      width: element.clientWidth,
      height: element.clientHeight,
      padding: [8, large ? 16 : 2, large ? 0 : 8, 0],
      legend: { show: false },
      cursor: { show: false },
      scales: {
        x: { time: false, range: (_, first, last) => [Math.min(first, last - FIRST_WINDOW_SECONDS), last] },
        y: { range: (_, min, max) => [0, kind.top(Math.max(max, 2) * (large ? ROOM_FOR_LABELS : 1))] },
      },
      axes: [
        { ...axis, show: large, size: 24, grid: { show: false }, splits: timeMarks, values: secondsAgo },
        {
          ...axis,
          size: kind === BYTES ? 62 : 40,
          gap: 4,
          splits: (_, index, min, max) => Array.from({ length: steps + 1 }, (_, step) => (step / steps) * max),
          values: (_, splits) => splits.map((value) => (value === 0 ? "0" : kind.format(value))),
        },
      ],
      series: [{}, ...series.map((name) => ({
        stroke: color(name),
        fill: UNFILLED.includes(name) ? undefined : `${color(name)}40`,
        dash: name === "limit" ? [6, 4] : undefined,
        width: large ? 2 : 1.5,
        points: { show: false },
      }))],
      hooks: { drawClear: large ? [(plot) => this.#drawPhases(plot)] : [] },
    }, [[], ...series.map(() => [])], element);
    new ResizeObserver(() => this.#plot.setSize({ width: element.clientWidth, height: element.clientHeight })).observe(element);
  }

  /** Adds one value per series; null leaves a gap. */
  add(time, values, phase) {
    this.#rows = [...this.#rows.filter((row) => row.time >= time - WINDOW_SECONDS), { time, values, phase }];
    this.#plot.setData([
      this.#rows.map((row) => row.time),
      ...values.map((_, series) => this.#rows.map((row) => row.values[series])),
    ]);
  }

  addGap(time) {
    this.add(time, this.#plot.series.slice(1).map(() => null));
  }

  #drawPhases(plot) {
    const { ctx, bbox } = plot;
    const margin = 6 * devicePixelRatio;
    const starts = this.#rows.filter((row, i) => i === 0 || row.phase !== this.#rows[i - 1].phase);
    ctx.save();
    ctx.font = `${11 * devicePixelRatio}px system-ui, sans-serif`;
    ctx.textAlign = "left";
    ctx.textBaseline = "top";
    starts.forEach(({ time, phase = "" }, i) => {
      const left = plot.valToPos(time, "x", true);
      const width = plot.valToPos((starts[i + 1] ?? this.#rows.at(-1)).time, "x", true) - left;
      if (phase === "burst") {
        ctx.fillStyle = `${color("resident")}14`;
        ctx.fillRect(left, bbox.top, width, bbox.height);
      } else if (i > 0) {
        ctx.fillStyle = color("line");
        ctx.fillRect(left, bbox.top, devicePixelRatio, bbox.height);
      }
      if (ctx.measureText(phase).width + margin < width) {
        ctx.fillStyle = color("muted");
        ctx.fillText(phase, left + margin, bbox.top + margin);
      }
    });
    ctx.restore();
  }
}

function timeMarks(plot, index, first, last) {
  const seconds = plot.width < 500 ? 20 : 10;
  return Array.from({ length: Math.floor((last - first) / seconds) + 1 }, (_, i) => last - seconds * i).reverse();
}

function secondsAgo(plot, splits) {
  return splits.map((time) => Math.round(splits.at(-1) - time)).map((age) => (age === 0 ? "now" : `−${age} s`));
}
