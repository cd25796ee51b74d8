import { change } from "./actuator.js";
import { BYTES, Chart, RATE, RATIO } from "./chart.js";
import { bytes, number, percent } from "./format.js";

const PANELS = [
  {
    title: "Used / committed",
    kind: BYTES,
    series: ["committed", "used"],
    values: (pool) => [pool.committedBytes, pool.usedBytes],
    caption: (pool) => `${bytes(pool.usedBytes)} / ${bytes(pool.committedBytes)}`,
  },
  level("Cache occupancy", "cache", "cacheOccupancy"),
  level("Memory waste", "waste", "memoryWaste"),
  rate("Evictions per second", "cache", "evictions"),
  rate("Slabs released per second", "released", "slabsReleased"),
  rate("Blocks moved per second", "moved", "movedBlocks"),
];

function level(title, color, field) {
  return { title, kind: RATIO, series: [color], values: (pool) => [pool[field]], caption: (pool) => percent(pool[field]) };
}

function rate(title, color, field) {
  return {
    title,
    kind: RATE,
    series: [color],
    values: (pool, before) => [before ? Math.max(pool[field] - before[field], 0) / (pool.time - before.time) : null],
    caption: (pool) => `${number(pool[field])} in all`,
  };
}

const instantiate = (template) => document.getElementById(template).content.firstElementChild.cloneNode(true);

/** One pool's charts and controls. Whatever comes from the server goes into the page as text, never as markup. */
export class PoolView {
  #name;
  #element = instantiate("pool");
  #input = this.#element.querySelector("input");
  #panels;
  #before = null;

  constructor(name, parent) {
    this.#name = name;
    parent.append(this.#element);
    this.#element.querySelector("h2").textContent = name;
    this.#panels = PANELS.map((panel) => {
      const figure = this.#element.appendChild(instantiate("panel"));
      figure.querySelector("span").textContent = panel.title;
      return { ...panel, figure, chart: new Chart(figure.querySelector(".plot"), panel.kind, panel.series) };
    });
    this.#element.querySelector("form").addEventListener("submit", (event) => {
      event.preventDefault();
      const cacheSize = this.#input.valueAsNumber;
      this.#change({ cacheSize }, ({ pool }) => `Cache size is now ${pool.settings.cacheSize}.`);
    });
    this.#element.querySelector(".trim").addEventListener("click", () => {
      this.#change({ trim: true }, ({ trimmedBytes }) => `Trim gave back ${bytes(trimmedBytes)}.`);
    });
  }

  show(time, pool) {
    const now = { ...pool, time, movedBlocks: pool.compactedBlocks + pool.relocations };
    const blocks = pool.slotSize ? `Blocks of ${bytes(pool.slotSize)}` : "Blocks of any size";
    this.#element.querySelector(".kind").textContent = `${blocks}, limit ${bytes(pool.maxBytes)}`;
    if (pool.cacheSize !== this.#before?.cacheSize) {
      this.#input.value = pool.cacheSize;
    }
    for (const { figure, chart, values, caption } of this.#panels) {
      chart.add(time, values(now, this.#before));
      figure.querySelector("b").textContent = caption(now);
    }
    this.#before = now;
  }

  showGap(time) {
    this.#before = null;
    for (const { chart, series } of this.#panels) {
      chart.add(time, series.map(() => null));
    }
  }

  remove() {
    this.#element.remove();
  }

  async #change(request, describe) {
    const outcome = this.#element.querySelector(".outcome");
    try {
      outcome.textContent = describe(await change(this.#name, request));
      outcome.classList.remove("failed");
    } catch (error) {
      outcome.textContent = error.message;
      outcome.classList.add("failed");
    }
  }
}
