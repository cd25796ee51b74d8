import { BYTES, Chart } from "./chart.js";
import { create, instantiate, onSingleClick, setText } from "./dom.js";
import { bytes, exact, number, percent } from "./format.js";

/** How many readings the present hit ratio spans. */
const RECENT = 5;

const ratio = (cache, field) => (cache.entries > 0 && Number.isFinite(cache[field]) ? percent(cache[field]) : "–");

const ROWS = [
  ["Spring cache", (cache) => cache.name],
  ["Entries", (cache) => exact(cache.entries)],
  ["Size", (cache) => bytes(cache.usedBytes)],
  ["Evicts above", (cache) => bytes(cache.limitBytes)],
  ["Hit ratio now", (cache) => ratio(cache, "recentHitRatio")],
  ["Hit ratio so far", (cache) => ratio(cache, "hitRatio")],
  ["…at twice the size", (cache) => ratio(cache, "hitRatioAtTwiceTheSize")],
  ["Entries evicted", (cache) => number(cache.evictions)],
];

/** The Spring caches of one pool, and the buttons that shrink them. */
export class CachesView {
  #element = instantiate("caches");
  #catalog = this.#element.querySelector("input");
  #switching = false;
  #chart;
  #history = [];

  constructor(parent, controls) {
    parent.append(this.#element);
    this.#chart = new Chart(this.#element.querySelector(".plot"), BYTES, ["limit", "committed", "used"], { steps: 2 });
    for (const button of this.#element.querySelectorAll("button")) {
      onSingleClick(button, () => controls.resize(button.value));
    }
    this.#catalog.addEventListener("change", async () => {
      this.#switching = true;
      await controls.switchCatalog(this.#catalog.checked);
      this.#switching = false;
    });
  }

  show(time, { caches, maxSize, committedBytes }, { catalog }) {
    this.#chart.add(time, [maxSize, committedBytes, caches.reduce((sum, cache) => sum + cache.usedBytes, 0)]);
    this.#history = [...this.#history.slice(1 - RECENT), caches];
    this.#showTable(caches.map((cache) => this.#withRecentHitRatio(cache)).sort((a, b) => a.name.localeCompare(b.name)));
    for (const button of this.#element.querySelectorAll("button")) {
      button.setAttribute("aria-pressed", parseInt(button.value) * 2 ** 20 === maxSize);
    }
    if (!this.#switching) {
      this.#catalog.checked = catalog;
    }
  }

  showGap(time) {
    this.#history = [];
    this.#chart.addGap(time);
  }

  #withRecentHitRatio(cache) {
    const before = this.#history[0].find(({ name }) => name === cache.name) ?? cache;
    const hits = cache.hits - before.hits;
    return { ...cache, recentHitRatio: hits / (hits + cache.misses - before.misses) };
  }

  #showTable(caches) {
    const table = this.#element.querySelector("table");
    if (table.rows[0]?.cells.length !== 1 + caches.length) {
      table.replaceChildren();
      ROWS.forEach(([title], row) => table.insertRow().append(create("th", title), ...caches.map(() => create(row === 0 ? "th" : "td"))));
    }
    ROWS.forEach(([, figure], row) => caches.forEach((cache, column) => setText(table.rows[row].cells[1 + column], figure(cache))));
  }
}
