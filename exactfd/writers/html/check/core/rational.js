// Exact numbers. A rational is {top, bottom}, two BigInts with bottom > 0. It need not be in lowest
// terms, because a greatest common divisor of long numbers costs more than all the rest.
// A row is many rationals over one denominator: {tops: Map from index to non-zero BigInt, bottom}.

const ratio = (top, bottom = 1n) => ({ top, bottom });
const whole = (count) => ratio(BigInt(count));
const ZERO = ratio(0n);
const ONE = ratio(1n);

const abs = (a) => (a < 0n ? -a : a);
const larger = (a, b) => (a > b ? a : b);
const smaller = (a, b) => (a < b ? a : b);
const rising = (a, b) => (a < b ? -1 : a > b ? 1 : 0);
const floorOf = (a, b) => a / b - (a % b < 0n ? 1n : 0n);
const ceilingOf = (a, b) => -floorOf(-a, b);
const range = (count) => Array.from({ length: count }, (_, k) => k);

function bitLength(a) {
  const hex = abs(a).toString(16);
  return 4 * (hex.length - 1) + 32 - Math.clz32(parseInt(hex[0], 16));
}

function gcd(a, b) {
  while (b) [a, b] = [b, a % b];
  return abs(a);
}

const lcm = (a, b) => (a === b || a % b === 0n ? a : (a / gcd(a, b)) * b);

function commonDenominator(bottoms) {
  let common = 1n;
  for (const bottom of new Set(bottoms)) {
    common = lcm(common, bottom);
    if (common >> BigInt(LIMITS["bits in a common denominator"]))
      within(Infinity, "bits in a common denominator");
  }
  return common;
}

function reduced({ top, bottom }) {
  const common = gcd(top, bottom);
  return ratio(top / common, bottom / common);
}

function plus(a, b) {
  if (!a.top || !b.top) return a.top ? a : b;
  const bottom = lcm(a.bottom, b.bottom);
  return ratio(a.top * (bottom / a.bottom) + b.top * (bottom / b.bottom), bottom);
}

const negated = (a) => ratio(-a.top, a.bottom);
const minus = (a, b) => plus(a, negated(b));
const times = (a, b) => ratio(a.top * b.top, a.bottom * b.bottom);
const compare = (a, b) => rising(a.top * b.bottom, b.top * a.bottom);
const sum = (values) => values.reduce(plus, ZERO);

function sumOfWholes(values) {
  let total = 0n;
  for (const value of values) total += value;
  return total;
}

/** A row from a list of [index, rational]. Those with the same index add up. */
function rowOf(entries) {
  const bottom = commonDenominator(entries.map(([, value]) => (value.top ? value.bottom : 1n)));
  const tops = new Map();
  for (const [index, value] of entries) {
    if (value.top) addTo(tops, index, value.top * (bottom / value.bottom));
  }
  return { tops, bottom };
}

function addTo(tops, index, amount) {
  const total = (tops.get(index) ?? 0n) + amount;
  if (total) tops.set(index, total);
  else tops.delete(index);
}

const topAt = (row, index) => row.tops.get(index) ?? 0n;
const entryAt = (row, index) => ratio(topAt(row, index), row.bottom);

function dot(a, b) {
  let top = 0n;
  for (const [index, value] of b.tops) top += topAt(a, index) * value;
  return ratio(top, a.bottom * b.bottom);
}

/** The sum of factor × row over a list of [factor, row]. */
function combined(terms) {
  const bottom = commonDenominator(terms.map(([factor, row]) => factor.bottom * row.bottom));
  const tops = new Map();
  for (const [factor, row] of terms) {
    const scale = factor.top * (bottom / (factor.bottom * row.bottom));
    for (const [index, top] of row.tops) addTo(tops, index, scale * top);
  }
  return { tops, bottom };
}

/** Adds to the list that a Map has for this key. */
function append(lists, key, value) {
  if (lists.has(key)) lists.get(key).push(value);
  else lists.set(key, [value]);
}
