// Step 2 of docs/spec/certificate.md: nobody values another's chances above their own.

/** The row by which an agent judges others' chances. */
function judgedUtilities(instance, agent) {
  const [row, barred] = [instance.utilities[agent], instance.forbidden[agent]];
  if (!barred.size) return row;
  const tops = new Map([...row.tops].filter(([j]) => !barred.has(j)));
  const least = [...tops.values()].reduce(smaller, 0n);
  if (least) for (const j of barred) tops.set(j, least);
  return { tops, bottom: row.bottom };
}

/** The most items that an agent takes. */
function handLimit(instance, agent) {
  if (instance.kind === "assignment") return instance.demands[agent];
  return instance.kind === "division" ? BigInt(instance.m) : 1n;
}

/** What chances are worth to one who has these judged utilities, and takes up to `limit` items. */
function worth(judged, limit, chances) {
  let room = limit * chances.bottom;
  if (sumOfWholes(chances.tops.values()) <= room) return dot(judged, chances);
  const terms = [...chances.tops].map(([o, x]) => [topAt(judged, o), x]);
  let top = 0n;
  for (const [u, x] of terms.sort((a, b) => rising(b[0], a[0]))) {
    const counted = u > 0n ? smaller(x, room) : x;
    top += u * counted;
    room -= counted;
  }
  return ratio(top, judged.bottom * chances.bottom);
}

/** For each of `agents` who envies another of them, {agent, rival}: one whom they envy. */
function enviousAgents(instance, chances, agents, progress) {
  const sieve = new EnvySieve(agents.map((h) => chances[h]));
  return agents.flatMap((agent) => {
    progress(agent / instance.n);
    const [judged, limit] = [judgedUtilities(instance, agent), handLimit(instance, agent)];
    const value = worth(judged, limit, chances[agent]);
    const envied = (h) => compare(worth(judged, limit, chances[h]), value) > 0;
    const doubtful = sieve.inDoubt(judged, value).map((k) => agents[k]);
    const rival = doubtful.find(envied);
    return rival === undefined ? [] : [{ agent, rival }];
  });
}

/**
 * Spares most of the n² exact comparisons. Utilities and chances are scaled to whole numbers, and
 * rounded in favour of envy. These are so small that every sum stays below 2^53, where JavaScript's
 * numbers are exact. So a lottery that the sieve drops is not envied.
 */
class EnvySieve {
  constructor(chances) {
    const longest = chances.reduce((most, row) => Math.max(most, row.tops.size), 0);
    this.scale = 1n << BigInt((52 - bitLength(BigInt(longest))) >> 1);
    const byContent = new Map(); // of equal lotteries, one is enough
    chances.forEach(({ tops, bottom }, h) => {
      const content = [bottom, ...[...tops].flat()].map((value) => value.toString(16)).join();
      if (!byContent.has(content)) byContent.set(content, h);
    });
    this.rivals = [...byContent.values()];
    this.holders = new Map();
    for (const h of this.rivals) {
      for (const [o, x] of chances[h].tops) {
        const low = Number(floorOf(x * this.scale, chances[h].bottom));
        append(this.holders, o, { h, low, high: low + 1 });
      }
    }
    this.ceilings = new Float64Array(chances.length);
    this.reached = new Uint8Array(chances.length);
  }

  /** The rivals whose chances may be worth more than `value`. */
  inDoubt(judged, value) {
    const { scale, ceilings, reached } = this;
    const largest = [...judged.tops.values()].map(abs).reduce(larger, 1n);
    const met = [];
    for (const [o, top] of judged.tops) {
      const u = Number(ceilingOf(top * scale, largest));
      for (const { h, low, high } of this.holders.get(o) ?? []) {
        if (!reached[h]) met.push(h);
        reached[h] = 1;
        ceilings[h] += u * (u > 0 ? high : low);
      }
    }
    const own = Number(floorOf(value.top * judged.bottom * scale * scale, value.bottom * largest));
    const found = (own < 0 ? this.rivals : met).filter((h) => ceilings[h] > own); // the unmet are worth 0
    for (const h of met) ceilings[h] = reached[h] = 0;
    return found;
  }
}
