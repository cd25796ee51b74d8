const TIMEOUT_MILLIS = 3000;

/** Returns the workload's phase, the resident size (null where it is not known), and each pool as one flat object. */
export async function read() {
  const [{ pools }, { phase, residentBytes = null }] = await Promise.all([call("allocator"), call("workload")]);
  return {
    phase,
    residentBytes,
    pools: Object.values(pools).map(({ name, settings, statistics }) => ({ name, ...settings, ...statistics })),
  };
}

export const change = (pool, request) => post(`allocator/${encodeURIComponent(pool)}`, request);

export const startBurst = () => post("workload", { phase: "burst" });

function post(path, request) {
  return call(path, { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(request) });
}

async function call(path, options = {}) {
  const response = await fetch(`actuator/${path}`, { ...options, signal: AbortSignal.timeout(TIMEOUT_MILLIS) });
  if (!response.ok) {
    const { message } = await response.json().catch(() => ({}));
    throw new Error(message ?? `The server answered with status ${response.status}.`);
  }
  return response.status === 204 ? null : response.json();
}
