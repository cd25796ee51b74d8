import { read, startBurst } from "./actuator.js";
import { BYTES, Chart } from "./chart.js";
import { byId, onSingleClick, setText } from "./dom.js";
import { bytes } from "./format.js";
import { SlabMap } from "./map.js";
import { Outcome } from "./outcome.js";
import { PoolView } from "./pool.js";

const POLL_MILLIS = 500;

const STORIES = {
  steady: "Steady churn: blocks come and go, mostly through the slot caches.",
  burst: "A burst: the live data grows twentyfold, and the pools commit memory to hold it.",
  quiet: "Quiet: a random 5% of the blocks survive. The pools pack them together and give back the rest.",
  crowd: "A crowd: each of many threads holds one buffer at a time. Memory follows what they hold.",
};

const chart = new Chart(document.querySelector("#process .plot"), BYTES, ["resident", "committed", "used"], { large: true, steps: 4 });
const map = new SlabMap(byId("map"));
const burstOutcome = new Outcome(byId("burst-outcome"));
const views = new Map();

function showProcess(time, { phase, residentBytes, pools }) {
  const total = (field) => pools.reduce((sum, pool) => sum + pool[field], 0);
  chart.add(time, [residentBytes, total("committedBytes"), total("usedBytes")], phase);
  setText(byId("resident"), residentBytes === null ? "Linux only" : bytes(residentBytes));
  setText(byId("committed"), bytes(total("committedBytes")));
  setText(byId("used"), bytes(total("usedBytes")));
  setText(byId("released"), bytes(total("releasedBytes")));
  setText(byId("story"), STORIES[phase]);
  byId("burst").ariaDisabled = phase === "burst";
  burstOutcome.review();
  for (const item of byId("phases").children) {
    item.setAttribute("aria-current", item.dataset.phase === phase);
  }
}

function showPools(time, state) {
  for (const [name, view] of views) {
    if (!state.pools.some((pool) => pool.name === name)) {
      view.remove();
      views.delete(name);
    }
  }
  const cachesFirst = state.pools.toSorted((a, b) => b.caches.length - a.caches.length);
  for (const pool of cachesFirst) {
    if (!views.has(pool.name)) {
      views.set(pool.name, new PoolView(pool.name, byId("pools")));
    }
    views.get(pool.name).show(time, pool, state);
  }
}

async function poll() {
  const state = await read().catch(() => null);
  setTimeout(poll, POLL_MILLIS);
  const time = performance.now() / 1000;
  if (state) {
    showProcess(time, state);
    showPools(time, state);
    map.show(state.pools);
  } else if (byId("gone").hidden) {
    chart.addGap(time);
    views.forEach((view) => view.showGap(time));
  }
  byId("gone").hidden = state !== null;
}

// The button is never disabled, since it would lose the focus.
onSingleClick(byId("burst"), () => {
  if (byId("burst").ariaDisabled !== "true") {
    burstOutcome.clear();
    startBurst().catch((error) => burstOutcome.fail(error));
  }
});
poll();
