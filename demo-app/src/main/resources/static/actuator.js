const READ_TIMEOUT_MILLIS = 3000;

/** Longer, because a lowered max-size is answered only when the pool has shrunk. */
const WRITE_TIMEOUT_MILLIS = 5000;

/** The request may have arrived all the same. */
export class NoAnswer extends Error {
  constructor() {
    super("The server gave no answer. The change may have been applied all the same.");
  }
}

let writesEnded = 0;

/** Returns the workload's state, the container and the pools, none of it older than the last change from this page. */
export async function read() {
  const writesBefore = writesEnded;
  const [{ pools, container }, { phase, catalog, residentBytes = null }] = await Promise.all([get("allocator"), get("workload")]);
  if (writesEnded !== writesBefore) {
    return read();
  }
  return { phase, catalog, residentBytes, container, pools: Object.values(pools).map(flatten) };
}

export const readSlabs = (pool) => get(`${pathOf(pool)}/slabs`);

export const holdersAddress = (pool) => `actuator/${pathOf(pool)}/holders`;

export async function change(name, request) {
  const { trimmedBytes, pool } = await post(pathOf(name), request);
  return { trimmedBytes, pool: flatten(pool) };
}

export const startBurst = () => post("workload", { phase: "burst" });

export const setCatalog = (open) => post("workload", { catalog: open });

const flatten = ({ settings, statistics, ...rest }) => ({ caches: [], advice: [], ...rest, ...settings, ...statistics });

const pathOf = (pool) => `allocator/${encodeURIComponent(pool)}`;

const get = (path) => call(path, READ_TIMEOUT_MILLIS);

function post(path, request) {
  const options = { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(request) };
  return call(path, WRITE_TIMEOUT_MILLIS, options).finally(() => writesEnded++);
}

async function call(path, timeout, options = {}) {
  const response = await fetch(`actuator/${path}`, { ...options, signal: AbortSignal.timeout(timeout) }).catch(noAnswer);
  if (!response.ok) {
    const { message } = await response.json().catch(() => ({}));
    throw new Error(message ?? `The server answered with status ${response.status}.`);
  }
  return response.status === 204 ? null : response.json().catch(noAnswer);
}

function noAnswer() {
  throw new NoAnswer();
}
