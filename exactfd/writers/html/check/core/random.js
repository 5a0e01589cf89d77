// The draws' random integers (docs/spec/draw.md), from SHAKE256 (FIPS 202).
// Lane x + 5y of the state is two words: the low one at 2(x + 5y), and the high one after it.

const SHAKE_RATE = 136;

/** The 24 round constants as pairs of words, from the standard's shift register. */
const KECCAK_ROUNDS = (() => {
  let register = 1;
  return range(24).map(() => {
    const words = [0, 0];
    for (let place = 0; place < 64; place = 2 * place + 1) {
      words[place >> 5] |= (register & 1) << (place & 31);
      register = (register << 1) ^ (register & 0x80 ? 0x171 : 0);
    }
    return words;
  });
})();

/** For the steps rho and pi: which lane goes where, and by how many bits it is turned. */
const KECCAK_MOVES = (() => {
  const moves = [{ from: 0, to: 0, by: 0 }];
  for (let t = 1, x = 1, y = 0; t <= 24; t++) {
    const from = x + 5 * y;
    [x, y] = [y, (2 * x + 3 * y) % 5];
    moves.push({ from, to: x + 5 * y, by: ((t * (t + 1)) / 2) % 64 });
  }
  return moves;
})();

/** Word `half` of a lane that is turned left. */
function turnedLane(words, lane, by, half) {
  const own = 2 * lane + (half ^ (by >> 5));
  const shift = by & 31;
  return shift ? (words[own] << shift) | (words[own ^ 1] >>> (32 - shift)) : words[own];
}

function keccak(state) {
  const parity = new Int32Array(10);
  const moved = new Int32Array(50);
  for (const constant of KECCAK_ROUNDS) {
    parity.fill(0);
    for (let k = 0; k < 50; k++) parity[k % 10] ^= state[k];
    for (let k = 0; k < 10; k++) {
      const theta = parity[(k + 8) % 10] ^ turnedLane(parity, ((k >> 1) + 1) % 5, 1, k & 1);
      for (let y = 0; y < 50; y += 10) state[y + k] ^= theta;
    }
    for (const { from, to, by } of KECCAK_MOVES) {
      moved[2 * to] = turnedLane(state, from, by, 0);
      moved[2 * to + 1] = turnedLane(state, from, by, 1);
    }
    for (let y = 0; y < 50; y += 10) {
      for (let k = 0; k < 10; k++) {
        state[y + k] = moved[y + k] ^ (~moved[y + ((k + 2) % 10)] & moved[y + ((k + 4) % 10)]);
      }
    }
    state[0] ^= constant[0];
    state[1] ^= constant[1];
  }
}

function shake256(message, length) {
  const state = new Int32Array(50);
  const absorb = (at, byte) => (state[at >> 2] ^= byte << (8 * (at & 3)));
  message.forEach((byte, k) => {
    absorb(k % SHAKE_RATE, byte);
    if ((k + 1) % SHAKE_RATE === 0) keccak(state);
  });
  absorb(message.length % SHAKE_RATE, 0x1f);
  absorb(SHAKE_RATE - 1, 0x80);
  return new Uint8Array(length).map((_, k) => {
    const at = k % SHAKE_RATE;
    if (at === 0) keccak(state);
    return state[at >> 2] >>> (8 * (at & 3));
  });
}

/** The function `below` for this seed. It takes and gives BigInts. */
function randomIntegers(seed) {
  const utf8 = (text) => new TextEncoder().encode(text);
  const prefix = utf8("exactfd-draw-1");
  const message = Uint8Array.from([...prefix, ...new Uint8Array(8), ...utf8(seed)]);
  let counter = 0n;
  return function below(bound) {
    const bits = bitLength(bound - 1n);
    for (;;) {
      new DataView(message.buffer).setBigUint64(prefix.length, counter++);
      const bytes = shake256(message, Math.ceil(bits / 8));
      const hex = Array.from(bytes, (byte) => byte.toString(16).padStart(2, "0")).join("");
      const value = BigInt.asUintN(bits, BigInt(`0x0${hex}`));
      if (value < bound) return value;
    }
  };
}
