const UNITS = ["B", "KiB", "MiB", "GiB", "TiB"];
const compact = new Intl.NumberFormat("en", { notation: "compact", maximumSignificantDigits: 3 });

export function bytes(count) {
  const power = Math.min(Math.floor(Math.log2(Math.max(count, 1)) / 10), UNITS.length - 1);
  const scaled = count / 1024 ** power;
  return `${Number(scaled.toFixed(scaled < 100 ? 1 : 0))} ${UNITS[power]}`;
}

export const percent = (ratio) => `${Math.round(ratio * 100)}%`;

export const number = (count) => compact.format(count);

export const exact = (count) => count.toLocaleString("en");

export const counted = (count, noun) => `${exact(count)} ${noun}${count === 1 ? "" : "s"}`;
