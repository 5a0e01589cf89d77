// Reading one value of a document. Each function throws Malformed, and names the `place`.

const RATIONAL = /^([-+]?)(?=\.?\d)(\d*)(?:\/(\d+)|(?:\.(\d*))?(?:[eE]([-+]?\d{1,9}))?)$/;
const LARGEST_COUNT = 10 ** 15;

function readRational(value, place, digitLimit = "digits in a number") {
  if (Number.isInteger(value)) return whole(value);
  const match = typeof value === "string" && RATIONAL.exec(value);
  expect(match, place, "a rational number");
  const [, sign, digits, below = "1", decimals = "", exponent = "0"] = match;
  within(Math.max(digits.length + decimals.length, below.length), digitLimit);
  within(Math.abs(Number(exponent)), "in an exponent");
  const [top, bottom] = [BigInt(sign + digits + decimals), BigInt(below)];
  expect(bottom, place, "a denominator other than 0");
  const shift = BigInt(Number(exponent) - decimals.length);
  return shift < 0n ? ratio(top, 10n ** -shift) : ratio(top * 10n ** shift, bottom);
}

/** A BigInt. It may be written like any rational, as in "4/2". */
function readWhole(value, place, least, most = LARGEST_COUNT) {
  const { top, bottom } = readRational(value, place, "digits in an instance's number");
  const fits = top % bottom === 0n && top / bottom >= least && top / bottom <= most;
  expect(fits, place, `a whole number from ${least} to ${most}`);
  return top / bottom;
}

const isIndex = (value, count) => Number.isInteger(value) && value >= 0 && value < count;

function readIndex(value, place, count) {
  return isIndex(value, count) ? value : Number(readWhole(value, place, 0, count - 1));
}

function readList(value, place, length = null) {
  const fits = Array.isArray(value) && (length === null || value.length === length);
  expect(fits, place, length === null ? "a list" : `a list of ${length}`);
  return value;
}

function readField(holder, key, place) {
  expect(holder instanceof Map && holder.has(key), place, `an object with "${key}"`);
  return holder.get(key);
}

/** Only a missing key gives the default; null does not. */
const fieldOr = (holder, key, otherwise) => (holder.has(key) ? holder.get(key) : otherwise);

function allowOnly(holder, keys, place) {
  const fits = holder instanceof Map && [...holder.keys()].every((key) => keys.includes(key));
  expect(fits, place, `an object with no fields but ${keys.join(", ")}`);
}
