// SHA-256 (FIPS 180-4). A browser's own, crypto.subtle, is missing on some addresses.

/** The first 32 bits after the point of a prime's square or cube root. */
function rootBits(prime, degree) {
  const scaled = BigInt(prime) << (32n * degree);
  let root = 0n;
  for (let bit = 1n << 40n; bit; bit >>= 1n) if ((root | bit) ** degree <= scaled) root |= bit;
  return Number(BigInt.asIntN(32, root));
}

const PRIMES = range(312).filter((p) => p > 1 && range(p).every((d) => d < 2 || p % d));
const SHA_START = PRIMES.slice(0, 8).map((prime) => rootBits(prime, 2n));
const SHA_ROUNDS = Int32Array.from(PRIMES, (prime) => rootBits(prime, 3n));

const turned = (word, by) => (word >>> by) | (word << (32 - by));

function compressBlocks(state, bytes) {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const w = new Int32Array(64);
  for (let start = 0; start < bytes.length; start += 64) {
    for (let t = 0; t < 16; t++) w[t] = view.getInt32(start + 4 * t);
    for (let t = 16; t < 64; t++) {
      const s0 = turned(w[t - 15], 7) ^ turned(w[t - 15], 18) ^ (w[t - 15] >>> 3);
      const s1 = turned(w[t - 2], 17) ^ turned(w[t - 2], 19) ^ (w[t - 2] >>> 10);
      w[t] = w[t - 16] + s0 + w[t - 7] + s1;
    }
    let [a, b, c, d, e, f, g, h] = state;
    for (let t = 0; t < 64; t++) {
      const s1 = turned(e, 6) ^ turned(e, 11) ^ turned(e, 25);
      const s0 = turned(a, 2) ^ turned(a, 13) ^ turned(a, 22);
      const t1 = h + s1 + ((e & f) ^ (~e & g)) + SHA_ROUNDS[t] + w[t];
      const t2 = s0 + ((a & b) ^ (a & c) ^ (b & c));
      ((h = g), (g = f), (f = e), (e = (d + t1) | 0));
      ((d = c), (c = b), (b = a), (a = (t1 + t2) | 0));
    }
    [a, b, c, d, e, f, g, h].forEach((word, k) => (state[k] += word));
  }
}

/** In hexadecimal. */
function sha256(bytes) {
  const state = Int32Array.from(SHA_START);
  const left = bytes.length % 64;
  const end = new Uint8Array(left < 56 ? 64 : 128);
  end.set(bytes.subarray(bytes.length - left));
  end[left] = 0x80;
  new DataView(end.buffer).setBigUint64(end.length - 8, 8n * BigInt(bytes.length));
  compressBlocks(state, bytes.subarray(0, bytes.length - left));
  compressBlocks(state, end);
  return Array.from(state, (word) => (word >>> 0).toString(16).padStart(8, "0")).join("");
}
