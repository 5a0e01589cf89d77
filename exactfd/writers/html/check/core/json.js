// From bytes to a document. JSON.parse would round long numbers and hide repeated keys.
// Objects become Maps. A short integer becomes a Number, and any other number stays text.

function parseDocument(bytes, progress) {
  const text = decodeText(bytes);
  within(occurrences(text, ",") + 1, "JSON values");
  within(occurrences(text, "[") + occurrences(text, "{"), "JSON lists and objects");
  let exponents = 0;
  for (const [, digits] of text.matchAll(/[0-9.][eE][-+]?0*([1-9][0-9]{2,4})(?![\p{L}\p{N}_])/gu)) {
    exponents += Number(digits);
  }
  within(exponents, "digits in large exponents");
  return new JsonParser(text, progress).document();
}

function occurrences(text, character) {
  let count = 0;
  for (let at = text.indexOf(character); at >= 0; at = text.indexOf(character, at + 1)) count++;
  return count;
}

/** By the byte order mark, or else by the zeros among the first bytes, which stand for ASCII. */
function encodingOf(bytes) {
  const starts = (...marks) => marks.every((mark, k) => bytes[k] === mark);
  if (starts(0, 0, 0xfe, 0xff)) return "utf-32be";
  if (starts(0xff, 0xfe)) return starts(0xff, 0xfe, 0, 0) ? "utf-32le" : "utf-16le";
  if (starts(0xfe, 0xff)) return "utf-16be";
  if (bytes[0] === 0) return bytes[1] ? "utf-16be" : "utf-32be";
  if (bytes[1] === 0) return bytes[2] || bytes[3] ? "utf-16le" : "utf-32le";
  return "utf-8";
}

function decodeText(bytes) {
  const encoding = encodingOf(bytes);
  try {
    if (encoding.startsWith("utf-32")) return decodeUtf32(bytes, encoding.endsWith("le"));
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    throw new Malformed(`it is not text in ${encoding.toUpperCase()}`);
  }
}

function decodeUtf32(bytes, littleEndian) {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  let text = "";
  for (let at = 0; at < bytes.length; at += 4) {
    const code = view.getUint32(at, littleEndian);
    if (code >= 0xd800 && code <= 0xdfff) throw new RangeError("a surrogate");
    if (at || code !== 0xfeff) text += String.fromCodePoint(code);
  }
  return text;
}

const JSON_NUMBER = /-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][-+]?\d+)?/y;
const SHORT_INTEGER = /^-?\d{1,15}$/;
// The last three are not JSON. They are no numbers here, but may stand where nothing is read.
const JSON_WORDS = {
  true: true,
  false: false,
  null: null,
  NaN: NaN,
  Infinity: NaN,
  "-Infinity": NaN,
};

class JsonParser {
  constructor(text, progress) {
    Object.assign(this, { text, progress, at: 0 });
  }

  document() {
    const value = this.value(1);
    if (this.next() !== undefined) this.fail("the end of the file");
    return value;
  }

  fail(expected) {
    const line = occurrences(this.text.slice(0, this.at), "\n") + 1;
    expect(false, `JSON, line ${line}`, expected);
  }

  /** The next character that is not white space. It is not consumed. */
  next() {
    for (; ; this.at++) {
      const c = this.text[this.at];
      if (c !== " " && c !== "\n" && c !== "\r" && c !== "\t") return c;
    }
  }

  takes(character) {
    const found = this.next() === character;
    if (found) this.at++;
    return found;
  }

  value(depth) {
    if (this.next() === '"') return this.string();
    if (this.takes("[")) return this.list(depth);
    if (this.takes("{")) return this.object(depth);
    return this.word();
  }

  members(depth, closing, readOne) {
    within(depth, "levels of nesting");
    this.progress(this.at / this.text.length);
    if (this.takes(closing)) return;
    do readOne();
    while (this.takes(","));
    if (!this.takes(closing)) this.fail(`"," or "${closing}"`);
  }

  list(depth) {
    const list = [];
    this.members(depth, "]", () => list.push(this.value(depth + 1)));
    return list;
  }

  object(depth) {
    const object = new Map();
    this.members(depth, "}", () => {
      if (this.next() !== '"') this.fail("a key");
      const key = this.string();
      if (object.has(key)) this.fail("a key that this object does not have already");
      if (!this.takes(":")) this.fail('":"');
      object.set(key, this.value(depth + 1));
    });
    return object;
  }

  string() {
    const [text, start] = [this.text, this.at++];
    let plain = true;
    for (; text[this.at] !== '"'; this.at++) {
      if (!(text[this.at] >= " ")) this.fail("the end of a string");
      if (text[this.at] === "\\") {
        plain = false;
        this.at++;
      }
    }
    this.at++;
    try {
      return plain ? text.slice(start + 1, this.at - 1) : JSON.parse(text.slice(start, this.at));
    } catch {
      return this.fail("a valid escape");
    }
  }

  word() {
    JSON_NUMBER.lastIndex = this.at;
    const digits = JSON_NUMBER.exec(this.text)?.[0];
    const word =
      digits ?? Object.keys(JSON_WORDS).find((key) => this.text.startsWith(key, this.at));
    if (!word) this.fail("a value");
    this.at += word.length;
    if (!digits) return JSON_WORDS[word];
    return SHORT_INTEGER.test(digits) ? Number(digits) + 0 : digits; // + 0 turns -0 into 0
  }
}
