import { holdersAddress } from "./actuator.js";
import { CachesView } from "./caches.js";
import { BYTES, Chart, RATE, RATIO } from "./chart.js";
import { Controls } from "./controls.js";
import { create, instantiate, setText } from "./dom.js";
import { bytes, number, percent } from "./format.js";

const PURPOSES = new Map([
  ["values", "Holds the results of two @Cacheable methods. Pages expire after a burst; the catalog stays until it is evicted."],
  ["index", "Holds the entries of an off-heap hash table. After a burst, the table relocates the survivors."],
  ["io", "Holds network buffers, Jetty's among them, and small sessions, which the pool moves together by itself."],
  ["orders", "Holds order records of one page each, so memory goes back and nothing has to move."],
]);

const NO_ADVICE = "None. The last minutes give no reason to change a setting.";

const PANELS = [
  {
    title: "Used / committed",
    kind: BYTES,
    series: ["committed", "used"],
    values: (pool) => [pool.committedBytes, pool.usedBytes],
    figure: ([committed, used]) => `${bytes(used)} / ${bytes(committed)}`,
    detail: (pool) => `peak ${bytes(pool.peakBytes)}`,
  },
  level("Cache occupancy", "cache", "cacheOccupancy", "of the slot caches"),
  level("Slab vacancy", "vacancy", "slabVacancy", "of the slabs' slots"),
  rate("Evictions", "cache", "evictions"),
  rate("Compacted slabs released", "released", "slabsReleased"),
  rate("Blocks moved", "moved", "movedBlocks"),
  level("Memory waste", "waste", "memoryWaste", "of committed memory"),
];

function level(title, color, field, whole) {
  return { title, kind: RATIO, series: [color], values: (pool) => [pool[field]], figure: ([ratio]) => percent(ratio), detail: () => whole };
}

function rate(title, color, field) {
  return {
    title,
    kind: RATE,
    series: [color],
    values: (pool, before) => [before ? Math.max(pool[field] - before[field], 0) / (pool.time - before.time) : null],
    figure: ([perSecond]) => `${perSecond === null ? "–" : number(Math.round(perSecond))} per second`,
    detail: (pool) => `${number(pool[field])} in all`,
  };
}

/** One pool's card. Whatever comes from the server goes into the page as text, never as markup. */
export class PoolView {
  #element = instantiate("pool");
  #controls = new Controls(this.#element.querySelector(".controls"));
  #caches = null;
  #panels;
  #before = null;

  constructor(name, parent) {
    parent.append(this.#element);
    this.#element.querySelector("h2").textContent = name;
    this.#element.querySelector(".purpose").textContent = PURPOSES.get(name) ?? "The demo's workload does not use this pool.";
    this.#element.querySelector(".holders").href = holdersAddress(name);
    this.#panels = PANELS.map((panel) => {
      const element = this.#element.querySelector(".panels").appendChild(instantiate("panel"));
      element.querySelector("span").textContent = panel.title;
      return { ...panel, element, chart: new Chart(element.querySelector(".plot"), panel.kind, panel.series) };
    });
  }

  show(time, pool, state) {
    const now = { ...pool, time, movedBlocks: pool.compactedBlocks + pool.relocations };
    setText(this.#element.querySelector(".kind"), pool.slotSize ? `Blocks of ${bytes(pool.slotSize)}` : "Blocks of any size");
    for (const { element, chart, values, figure, detail } of this.#panels) {
      const latest = values(now, this.#before);
      chart.add(time, latest);
      setText(element.querySelector("b"), figure(latest));
      setText(element.querySelector("small"), detail(now));
    }
    this.#before = now;
    this.#controls.show(pool, state);
    this.#showAdvice(pool.advice);
    if (pool.caches.length > 0) {
      this.#caches ??= new CachesView(this.#element.querySelector(".spring"), this.#controls);
    }
    this.#caches?.show(time, pool, state);
  }

  showGap(time) {
    this.#before = null;
    this.#panels.forEach(({ chart }) => chart.addGap(time));
    this.#controls.showGap();
    this.#caches?.showGap(time);
  }

  remove() {
    this.#element.remove();
  }

  #showAdvice(advice) {
    const list = this.#element.querySelector(".advice ul");
    const sentences = advice.length > 0 ? advice : [NO_ADVICE];
    if (list.children.length !== sentences.length) {
      list.replaceChildren(...sentences.map(() => create("li")));
    }
    sentences.forEach((sentence, i) => setText(list.children[i], sentence));
    setText(this.#element.querySelector(".advice h3"), advice.length > 1 ? `Advice (${advice.length})` : "Advice");
    list.parentElement.classList.toggle("some", advice.length > 0);
  }
}
