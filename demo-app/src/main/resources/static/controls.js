import { change, setCatalog } from "./actuator.js";
import { onSingleClick, setText } from "./dom.js";
import { bytes, counted, exact } from "./format.js";
import { Outcome } from "./outcome.js";

/** Long enough for the chart to draw the full cache before it shrinks. */
const SHOW_FULL_MILLIS = 1500;

const UNITS = { "": 1, B: 1, KB: 2 ** 10, MB: 2 ** 20, GB: 2 ** 30 };

/** One pool's forms. The sizes in effect are in the labels, and a field holds only what the visitor is typing. */
export class Controls {
  #element;
  #outcome;
  #pool;
  #state;
  #busy = false;

  constructor(element) {
    this.#element = element;
    this.#outcome = new Outcome(element.querySelector(".outcome"));
    this.#onSubmit(".max-size", (text) => this.#setMaxSize(text));
    this.#onSubmit(".cache-size", (text) => this.#setCacheSize(text));
    onSingleClick(element.querySelector(".trim"), () => this.#run(() => this.#trim()));
    element.addEventListener("input", () => this.#outcome.clear());
  }

  show(pool, state) {
    this.#state = state;
    this.#showSizes(pool);
    this.#outcome.review(pool);
  }

  showGap() {
    this.#outcome.serverGone();
  }

  resize(text) {
    return this.#run(() => this.#setMaxSize(text));
  }

  switchCatalog(open) {
    return this.#run(() => setCatalog(open));
  }

  #showSizes(pool) {
    this.#pool = pool;
    setText(this.#element.querySelector(".max-size b"), bytes(pool.maxSize));
    setText(this.#element.querySelector(".cache-size b"), slotsInEffect(pool));
  }

  #onSubmit(selector, apply) {
    const form = this.#element.querySelector(selector);
    const input = form.querySelector("input");
    onSingleClick(form.querySelector("button"), () => {});
    form.addEventListener("submit", (event) => {
      event.preventDefault();
      const typed = input.value;
      this.#run(async () => {
        await apply(typed.trim());
        if (input.value === typed) {
          input.value = "";
        }
      });
    });
  }

  /** One request at a time. Nothing is disabled meanwhile, since a disabled button loses the focus. */
  async #run(request) {
    if (this.#busy) {
      return;
    }
    this.#setBusy(true);
    this.#outcome.clear();
    try {
      await request();
    } catch (error) {
      this.#outcome.fail(error);
    } finally {
      this.#setBusy(false);
    }
  }

  #setBusy(busy) {
    this.#busy = busy;
    this.#element.closest(".pool").classList.toggle("busy", busy);
  }

  async #change(request) {
    const answer = await change(this.#pool.name, request);
    this.#showSizes(answer.pool);
    return answer;
  }

  async #setMaxSize(maxSize) {
    if (maxSize === "") {
      throw new Error("Type a size, such as 16MB or 5%.");
    }
    if (this.#pool.caches.length > 0 && !this.#state.catalog && this.#roughBytes(maxSize) < this.#pool.maxSize) {
      this.#outcome.report("Filling the catalog first, so that there is something to shrink…");
      await setCatalog(true);
      await new Promise((resume) => setTimeout(resume, SHOW_FULL_MILLIS));
    }
    const { pool } = await this.#change({ maxSize });
    const overLimit = (reading) => reading.usedBytes > reading.maxSize;
    const held = overLimit(pool) ? " Live blocks exceed it: they stay, and new ones are refused." : "";
    this.#outcome.report(
      `Max size is now ${bytes(pool.maxSize)}.${held}`,
      (later) => later.maxSize === pool.maxSize && (!held || overLimit(later)),
    );
  }

  /** Only tells whether a size is a step down, and is NaN if in doubt. The server is the judge of what is valid. */
  #roughBytes(size) {
    const [, amount, unit = ""] = /^(\d+(?:\.\d+)?) *([KMG]?B|%)?$/.exec(size.toUpperCase().replace("IB", "B")) ?? [];
    return amount * (unit === "%" ? this.#state.container?.limitBytes / 100 : UNITS[unit]) || NaN;
  }

  async #setCacheSize(cacheSize) {
    if (!/^\d+$/.test(cacheSize)) {
      throw new Error(`Type a whole number of slots, such as 64${cacheSize && `, not “${cacheSize}”`}.`);
    }
    const { pool } = await this.#change({ cacheSize });
    const inEffect = slotsInEffect(pool);
    const capped = capacity(pool) < pool.cacheSize ? `, since ${exact(pool.cacheSize)} is more than this pool allows` : "";
    this.#outcome.report(
      `Cache size is now ${inEffect}${capped}.`,
      (later) => later.cacheSize === pool.cacheSize && slotsInEffect(later) === inEffect,
    );
  }

  async #trim() {
    const { trimmedBytes, pool } = await this.#change({ trim: true });
    const reason = pool.backEnd === "arena" ? "a preallocated pool keeps its memory" : "no page was vacant";
    this.#outcome.report(trimmedBytes > 0 ? `Trim gave back ${bytes(trimmedBytes)}.` : `Trim had nothing to give back: ${reason}.`);
  }
}

/** The most slots that any of the pool's slot caches can have. A pool that uses none has only its setting. */
function capacity({ sizeClasses, cacheSize }) {
  return Math.max(0, ...sizeClasses.map((sizeClass) => sizeClass.cacheCapacity)) || cacheSize;
}

function slotsInEffect(pool) {
  return `${pool.slotSize ? "" : "up to "}${counted(capacity(pool), "slot")}`;
}
