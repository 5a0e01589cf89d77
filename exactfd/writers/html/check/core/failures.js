// The two ways in which a file fails, and the limits of docs/spec/limits.md.

/** It is no solution file. */
class Malformed extends Error {}

/** A claim is false, or not proved. A `fault` names the rule that the chances break. */
class Refuted extends Error {
  constructor(reason, fault = null) {
    super(reason);
    this.fault = fault;
  }
}

const LIMITS = {
  bytes: 512 * 2 ** 20,
  "levels of nesting": 100,
  "JSON values": 25e6,
  "JSON lists and objects": 5e6,
  "digits in large exponents": 1e8,
  agents: 200e3,
  "agents of a dense table": 20e3,
  "items or partitions": 1e6,
  utilities: 20e6,
  "listed utilities": 4e6,
  "pairs of an agent and an item": 1e8,
  "digits in an instance's number": 10e3,
  "digits in a number": 1e6,
  "in an exponent": 10e3,
  "digits in the utilities' common denominators": 2e9,
  "bits in a common denominator": 4e6,
  nodes: 1e6,
  "for nodes times shares": 1e10,
  "for bits times shares": 1e10,
};

function within(count, what) {
  if (count > LIMITS[what]) {
    throw new Malformed(`past the limit of ${LIMITS[what].toLocaleString("en")} ${what}`);
  }
}

function expect(holds, place, expected) {
  if (!holds) throw new Malformed(`${place}: expected ${expected}`);
}

function insist(holds, reason) {
  if (!holds) throw new Refuted(reason);
}
