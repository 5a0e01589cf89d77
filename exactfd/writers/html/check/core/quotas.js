// Hands, loads and the bound B (docs/spec/certificate.md, "Quotas"). Their limits are BigInts.

/** Before the total is required. */
function quotasOf(instance) {
  const { n, m } = instance;
  if (instance.kind === "division") {
    const hands = range(n).map(() => ({ low: 0n, high: BigInt(m) }));
    return { hands, loads: range(m).map((j) => ({ items: [j], low: 1n, high: 1n })), short: false };
  }
  const seats = instance.capacities.map((capacity) => smaller(capacity, BigInt(n)));
  const loads = seats.map((high, j) => ({ items: [j], low: instance.minimums[j], high }));
  for (const { items, capacity, minimum } of instance.groups) {
    const room = sumOfWholes(items.map((j) => seats[j]));
    loads.push({ items, low: minimum, high: smaller(capacity ?? room, room) });
  }
  return { hands: instance.demands.map((high) => ({ low: 0n, high })), loads, short: false };
}

/** With the total required. The cut, a list that may be empty, is read only where it counts. */
function requiredQuotas(instance, readCut) {
  const quotas = quotasOf(instance);
  if (instance.kind === "division" || instance.optional) return quotas;
  const demanded = sumOfWholes(instance.demands);
  const itemLoads = quotas.loads.slice(0, instance.m);
  const seats = sumOfWholes(itemLoads.map((load) => load.high));
  let total = smaller(demanded, seats);
  const cut = readCut();
  if (cut.length) {
    const ones = rowOf(range(instance.m).map((j) => [j, ONE]));
    const most = itemBound(
      instance,
      quotas,
      () => ones,
      rowOf([...cut.entries()]),
      () => {},
    );
    total = smaller(total, most.top / most.bottom);
  }
  if (total === demanded) {
    for (const hand of quotas.hands) hand.low = hand.high;
  } else if (total === seats) {
    for (const load of itemLoads) load.low = larger(load.low, load.high);
    quotas.short = true;
  } else {
    quotas.loads.push({ items: range(instance.m), low: total, high: total });
  }
  return quotas;
}

/** B for any kind. `scores(i)` gives agent i's row, and `prices` is a row too. */
function bound(instance, quotas, scores, prices, progress) {
  if (instance.kind === "partitions") return partitionBound(instance, scores, prices, progress);
  if (instance.kind === "division") return divisionBound(instance, scores, progress);
  return itemBound(instance, quotas, scores, prices, progress);
}

function itemBound(instance, quotas, scores, prices, progress) {
  const costs = new Array(instance.m).fill(0n);
  let places = 0n;
  for (const [k, price] of prices.tops) {
    const load = quotas.loads[k];
    places += price * (price > 0n ? load.high : load.low);
    for (const j of load.items) costs[j] += price;
  }
  const cheapestFirst = range(instance.m).sort((a, b) => rising(costs[a], costs[b]));
  const best = quotas.hands.map((hand, i) => {
    progress(i / instance.n);
    const { tops, bottom } = scores(i);
    const allowed = (j) => !instance.forbidden[i].has(j);
    // Of the items with the score 0, only the cheapest can be in the best hand.
    const unscored = firstOfEachClash(
      instance,
      cheapestFirst,
      hand,
      (j) => allowed(j) && !tops.has(j),
    );
    const gains = new Map();
    for (const j of [...tops.keys(), ...unscored].filter(allowed)) {
      gains.set(j, (tops.get(j) ?? 0n) * prices.bottom - costs[j] * bottom);
    }
    const bestFirst = [...gains.keys()].sort((a, b) => rising(gains.get(b), gains.get(a)));
    const taken = firstOfEachClash(instance, bestFirst, hand, () => true).map((j) => gains.get(j));
    const kept = taken.filter((gain, count) => count < hand.low || gain > 0n);
    return ratio(sumOfWholes(kept), bottom * prices.bottom);
  });
  return plus(ratio(places, prices.bottom), sum(best));
}

/** The first items that pass the test, one of each clash, and no more than the hand holds. */
function firstOfEachClash(instance, items, hand, passes) {
  const found = new Map();
  for (const j of items) {
    if (found.size >= hand.high) break;
    if (passes(j) && !found.has(clashOf(instance, j))) found.set(clashOf(instance, j), j);
  }
  return [...found.values()];
}

/** The sum of each item's highest score among those who may have it. */
function divisionBound(instance, scores, progress) {
  const highest = new Map();
  const atZero = new Array(instance.m).fill(instance.n); // allowed agents who score it 0
  instance.forbidden.forEach((barred, i) => {
    progress(i / instance.n);
    const { tops, bottom } = scores(i);
    for (const j of barred) atZero[j]--;
    for (const [j, top] of tops) {
      if (barred.has(j)) continue;
      const score = ratio(top, bottom);
      atZero[j]--;
      if (!highest.has(j) || compare(score, highest.get(j)) > 0) highest.set(j, score);
    }
  });
  return sum([...highest].map(([j, score]) => (score.top < 0n && atZero[j] ? ZERO : score)));
}

function partitionBound(instance, scores, prices, progress) {
  const { n, partitionCount } = instance;
  const price = (o) => topAt(prices, o);
  const cheapestFirst = range(partitionCount).map((k) =>
    range(n)
      .map((j) => k * n + j)
      .sort((a, b) => rising(price(a), price(b))),
  );
  const totals = cheapestFirst.map((bundles) =>
    ratio(sumOfWholes(bundles.map(price)), prices.bottom),
  );
  for (let i = 0; i < n; i++) {
    progress(i / n);
    const { tops, bottom } = scores(i);
    const unscored = cheapestFirst.flatMap((bundles) => bundles.find((o) => !tops.has(o)) ?? []);
    const best = new Map();
    for (const o of [...tops.keys(), ...unscored]) {
      const k = Math.floor(o / n);
      const gain = (tops.get(o) ?? 0n) * prices.bottom - price(o) * bottom;
      best.set(k, larger(gain, best.get(k) ?? gain));
    }
    for (const [k, gain] of best) totals[k] = plus(totals[k], ratio(gain, bottom * prices.bottom));
  }
  return totals.reduce((a, b) => (compare(a, b) < 0 ? b : a));
}
