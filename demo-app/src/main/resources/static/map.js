import { readSlabs } from "./actuator.js";
import { color, create, setText } from "./dom.js";
import { bytes, counted, percent } from "./format.js";

/** Its slabs are all of one size, and stay sparse for seconds before they are packed. */
const FIRST_CHOICE = "index";

const GRADES = 5;
const GONE_SECONDS = 1.5;

/** The pool's addresses are cut into about this many cells: one slab each where slabs are of one size. */
const CELLS = 2048;

const powerOfTwoAbove = (value) => 2 ** Math.ceil(Math.log2(value));

/** One pool's slabs, laid out by address like lines of text, so that a slab stays in its place for as long as it lives. */
export class SlabMap {
  #element;
  #canvas;
  #pools = [];
  #chosen = FIRST_CHOICE;
  #reading = false;

  /** The addresses that the map covers. It never shrinks, as that would move every slab. */
  #extent = 0;
  #slabs = [];
  #gone = [];

  constructor(element) {
    this.#element = element;
    this.#canvas = element.querySelector("canvas");
    new ResizeObserver(() => this.#draw()).observe(this.#canvas);
  }

  show(pools) {
    const renamed = pools.length !== this.#pools.length || pools.some((pool, i) => pool.name !== this.#pools[i].name);
    this.#pools = pools;
    if (renamed) {
      this.#element.querySelector(".choices").replaceChildren(...pools.map(({ name }) => this.#button(name)));
      this.#choose(pools.some(({ name }) => name === this.#chosen) ? this.#chosen : pools[0]?.name);
    }
    this.#refresh();
  }

  #button(name) {
    const button = create("button", name);
    button.addEventListener("click", () => {
      this.#choose(name);
      this.#refresh();
    });
    return button;
  }

  #choose(name) {
    this.#chosen = name;
    this.#extent = 0;
    this.#slabs = [];
    this.#gone = [];
    for (const button of this.#element.querySelectorAll("button")) {
      button.setAttribute("aria-pressed", button.textContent === name);
    }
  }

  async #refresh() {
    const pool = this.#pools.find(({ name }) => name === this.#chosen);
    if (!pool || this.#reading) {
      return;
    }
    this.#reading = true;
    const answer = await readSlabs(pool.name).catch(() => null);
    this.#reading = false;
    if (answer && pool.name === this.#chosen) {
      this.#accept(pool, answer.slabs);
      this.#describe(pool, answer.truncated);
      this.#draw();
    }
  }

  #accept(pool, slabs) {
    const now = performance.now() / 1000;
    const offsets = new Set(slabs.map((slab) => slab.offset));
    this.#gone = [
      ...this.#gone.filter(({ time }) => now - time < GONE_SECONDS),
      ...this.#slabs.filter((slab) => !offsets.has(slab.offset)).map((slab) => ({ ...slab, time: now })),
    ];
    this.#slabs = slabs;
    const end = slabs.length > 0 ? slabs.at(-1).offset + slabs.at(-1).size : 0;
    this.#extent = powerOfTwoAbove(Math.max(this.#extent || pool.maxSize, end));
  }

  #describe(pool, truncated) {
    const size = this.#slabs.reduce((sum, slab) => sum + slab.size, 0);
    const filled = this.#slabs.reduce((sum, slab) => sum + slab.size * slab.occupancy, 0);
    const count = `${truncated ? "The first " : ""}${counted(this.#slabs.length, "slab")}`;
    const slabs = size > 0 ? `${count}, ${percent(filled / size)} full` : "No slabs";
    setText(this.#element.querySelector(".summary"), `${slabs}; ${bytes(pool.committedBytes)} held`);
  }

  #draw() {
    const canvas = this.#canvas;
    canvas.width = Math.round(canvas.clientWidth * devicePixelRatio);
    canvas.height = Math.round(canvas.clientHeight * devicePixelRatio);
    if (this.#extent === 0 || canvas.width === 0) {
      return;
    }
    const context = canvas.getContext("2d");
    const columns = 2 ** Math.round(Math.log2(Math.sqrt((CELLS * canvas.width) / canvas.height)));
    const cell = this.#extent / CELLS;
    const paint = (fill, ranges) => {
      context.fillStyle = fill;
      ranges.forEach((range) => fillRange(context, range, cell * columns, CELLS / columns));
    };
    paint(color("no-slab"), Array.from({ length: CELLS }, (_, i) => ({ offset: i * cell, size: cell })));
    paint(color("gone"), this.#gone);
    for (let grade = 0; grade < GRADES; grade++) {
      paint(color(`grade-${grade}`), this.#slabs.filter((slab) => Math.min(Math.floor(slab.occupancy * GRADES), GRADES - 1) === grade));
    }
  }
}

/** Paints a range of addresses, which may run over the end of a row, with a gap to its neighbours where there is room. */
function fillRange(context, { offset, size }, rowBytes, rows) {
  const x = (inRow) => Math.round((inRow / rowBytes) * context.canvas.width);
  const y = (row) => Math.round((row / rows) * context.canvas.height);
  const gap = Math.round(devicePixelRatio);
  for (let row = Math.floor(offset / rowBytes); row * rowBytes < offset + size; row++) {
    const left = x(Math.max(offset - row * rowBytes, 0));
    const width = x(Math.min(offset + size - row * rowBytes, rowBytes)) - left;
    context.fillRect(left, y(row), Math.max(width > 2 * gap ? width - gap : width, 1), y(row + 1) - y(row) - gap);
  }
}
