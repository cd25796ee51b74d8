import { read, startBurst } from "./actuator.js";
import { BYTES, Chart } from "./chart.js";
import { bytes } from "./format.js";
import { PoolView } from "./pool.js";

const POLL_MILLIS = 500;

const STORIES = {
  steady: "Steady churn: blocks come and go, mostly through the caches.",
  burst: "A burst: the live data grows twentyfold, and the pools commit memory to hold it.",
  quiet: "Quiet: a random 5% of the blocks survive. The pools give back the memory around them, and io moves its small survivors together by itself.",
  crowd: "A crowd: each of many threads holds one buffer of 100 B to 400 kB at a time. Memory follows what they hold.",
};

const byId = (id) => document.getElementById(id);
const chart = new Chart(document.querySelector("#process .plot"), BYTES, ["resident", "committed", "used"], { large: true });
const views = new Map();

function showProcess(time, { phase, residentBytes, pools }) {
  const total = (field) => pools.reduce((sum, pool) => sum + pool[field], 0);
  chart.add(time, [residentBytes, total("committedBytes"), total("usedBytes")], phase);
  byId("resident").textContent = residentBytes === null ? "Linux only" : bytes(residentBytes);
  byId("committed").textContent = bytes(total("committedBytes"));
  byId("used").textContent = bytes(total("usedBytes"));
  byId("released").textContent = bytes(total("releasedBytes"));
  if (byId("story").textContent !== STORIES[phase]) {
    byId("story").textContent = STORIES[phase];
  }
  byId("burst").disabled = phase === "burst";
  for (const item of byId("phases").children) {
    item.setAttribute("aria-current", item.dataset.phase === phase);
  }
}

function showPools(time, { pools }) {
  for (const [name, view] of views) {
    if (!pools.some((pool) => pool.name === name)) {
      view.remove();
      views.delete(name);
    }
  }
  for (const pool of pools) {
    if (!views.has(pool.name)) {
      views.set(pool.name, new PoolView(pool.name, byId("pools")));
    }
    views.get(pool.name).show(time, pool);
  }
}

async function poll() {
  const state = await read().catch(() => null);
  setTimeout(poll, POLL_MILLIS);
  const time = performance.now() / 1000;
  if (state) {
    showProcess(time, state);
    showPools(time, state);
  } else if (byId("gone").hidden) {
    chart.add(time, [null, null, null]);
    views.forEach((view) => view.showGap(time));
    byId("burst").disabled = true;
  }
  byId("gone").hidden = state !== null;
  document.querySelector("main").inert = state === null;
}

byId("burst").addEventListener("click", () => startBurst().catch((error) => alert(error.message)));
poll();
