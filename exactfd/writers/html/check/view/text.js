// Names and numbers for people to read. Rounding happens only here, and is marked.

const UNSEEN =
  /[\p{Cc}\p{Cs}\p{Zl}\p{Zp}\p{Default_Ignorable_Code_Point}\u2800\ufff9-\ufffb\ufffe\uffff]/gu;
// Arabic and Indic scripts and emoji are shaped by one joiner or selector after a character.
const SHAPED =
  /[\u0620-\u0dff\u2600-\u27bf\u{1f300}-\u{1faff}](?:\ufe0f?\u200d|\u200c)(?=[^ -~])|[\u2600-\u27bf\u{1f300}-\u{1faff}]\ufe0f/gu;
const SHAPED_OR_UNSEEN = new RegExp(`(${SHAPED.source})|${UNSEEN.source}|^ | $| (?= )`, "gu");
const SHORT = 10n ** 5n; // a fraction with terms below this is shown beside its percentage

const codeOf = (character) =>
  `U+${character.codePointAt(0).toString(16).toUpperCase().padStart(4, "0")}`;

/** With the characters spelled out that a reader would miss, or that a display would obey. */
const legible = (name) =>
  name.replace(SHAPED_OR_UNSEEN, (found, shaped) => shaped ?? `‹${codeOf(found)}›`);

/** For searching: without case or accents. */
const plain = (text) => text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase().trim();

const grouped = (count) => count.toLocaleString("en");
const counted = (count, one, many = `${one}s`) =>
  `${grouped(count)} ${Number(count) === 1 ? one : many}`;

/** Rounded to `figures` significant digits, unless whole. With `upwards`, "at most" stays true. */
function decimal({ top, bottom }, { figures = 6, upwards = false } = {}) {
  const sign = top < 0n ? "−" : "";
  if (top % bottom === 0n && abs(top / bottom) < 1e15) return `${sign}${abs(top / bottom)}`;
  const scaledBy = (shift) =>
    shift < 0
      ? ratio(abs(top), bottom * 10n ** BigInt(-shift))
      : ratio(abs(top) * 10n ** BigInt(shift), bottom);
  let shift = figures + 1 - Math.floor((bitLength(top) - bitLength(bottom)) * Math.log10(2));
  while (compare(scaledBy(shift), whole(10 ** figures)) >= 0) shift--;
  const scaled = scaledBy(shift);
  const digits = upwards ? ceilingOf(scaled.top, scaled.bottom) : nearest(scaled);
  const exponent = String(digits).length - 1 - shift;
  const shown =
    Math.abs(exponent) > 6
      ? `${Number(`${digits}e${-shift - exponent}`)}e${exponent}`
      : String(Number(`${digits}e${-shift}`));
  const exact = upwards || digits * scaled.bottom === scaled.top;
  return `${exact ? "" : "≈\u00a0"}${sign}${shown}`;
}

/** For a sentence. */
const roughly = (value) => decimal(value, { figures: 4 }).replace("≈\u00a0", "about ");

const nearest = ({ top, bottom }) => floorOf(2n * top + bottom, 2n * bottom);

/** Only the impossible reads 0%, and only the certain 100%. */
function percent(chance) {
  const tenths = nearest(times(chance, whole(1000)));
  if (chance.top <= 0n || compare(chance, ONE) >= 0)
    return `${decimal(times(chance, whole(100)))}%`;
  if (tenths === 0n || tenths === 1000n) return tenths ? ">99.9%" : "<0.1%";
  return `${tenths / 10n}.${tenths % 10n}%`;
}

/** Such as "2/7", or "" if it is long or whole. Euclid's steps end early where it would be long. */
function shortFraction({ top, bottom }) {
  let [a, b] = [abs(top), bottom];
  while (b && b * SHORT > bottom) [a, b] = [b, a % b];
  return b || a === bottom || abs(top) >= a * SHORT ? "" : `${top / a}/${bottom / a}`;
}
