/** Searching, rounding and printing numbers. */

/**
 * How many of the first `length` indices pass a test that holds up to some index and not after it.
 * @param {number} length
 * @param {(index: number) => boolean} holds
 */
export function countWhile(length, holds) {
  let low = 0;
  let high = length;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (holds(middle)) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** @param {ArrayLike<number>} sorted @param {number} limit */
export function countUpTo(sorted, limit) {
  return countWhile(sorted.length, (index) => sorted[index] <= limit);
}

/** @param {number} value @param {number} low @param {number} high */
export function clamp(value, low, high) {
  return Math.max(low, Math.min(high, value));
}

/** The first of 1, 2, 5, 10, 20... (or tenths of them) that reaches `least`. @param {number} least */
export function roundStep(least) {
  const decade = 10 ** Math.floor(Math.log10(least));
  return Number((decade * ([1, 2, 5].find((step) => decade * step >= least) ?? 10)).toPrecision(1));
}

/** With a true minus sign, and never "−0.0". @param {number} value @param {number} decimals */
export function fixed(value, decimals) {
  const text = Math.abs(value).toFixed(decimals);
  return value < 0 && Number(text) ? `−${text}` : text;
}

/** @param {number} time */
export function seconds(time) {
  return `${time.toFixed(2)} s`;
}

/** @param {number} radians */
export function degrees(radians) {
  return (radians * 180) / Math.PI;
}
