// Step 1 of docs/spec/certificate.md: the chances are a lottery that keeps every rule.
// A fault is {rule, agent, object, group}, with those that apply. No fault is null.

/** A row for each agent. */
function readChances(entries, { kind, n, m, partitionCount }) {
  const rows = range(n).map(() => new Map());
  readList(entries, "lottery").forEach((entry, position) => {
    const place = `lottery[${position}]`;
    const index = (key, count) => readIndex(readField(entry, key, place), `${place}.${key}`, count);
    const row = rows[index("agent", n)];
    const object =
      index("item", m) + (kind === "partitions" ? n * index("partition", partitionCount) : 0);
    insist(!row.has(object), `${place} repeats an earlier entry`);
    row.set(object, readRational(readField(entry, "probability", place), `${place}.probability`));
  });
  return rows.map((row) => rowOf([...row]));
}

function lotteryFault(instance, quotas, chances) {
  for (const [agent, { tops, bottom }] of chances.entries()) {
    for (const [object, x] of tops) {
      if (x < 0n || x > bottom) return { rule: "chance", agent, object };
      if (instance.forbidden[agent].has(object)) return { rule: "forbidden", agent, object };
    }
  }
  const taken = combined(chances.map((row) => [ONE, row]));
  if (instance.kind === "partitions") return partitionFault(instance, chances, taken);
  const outside = ({ low, high }, top, bottom) => top < low * bottom || top > high * bottom;
  for (const [agent, { tops, bottom }] of chances.entries()) {
    const byClash = new Map();
    for (const [object, x] of tops) {
      addTo(byClash, clashOf(instance, object), x);
      if (byClash.get(clashOf(instance, object)) > bottom) return { rule: "clash", agent, object };
    }
    if (outside(quotas.hands[agent], sumOfWholes(tops.values()), bottom))
      return { rule: "hand", agent };
  }
  const load = quotas.loads.findIndex((quota) =>
    outside(quota, sumOfWholes(quota.items.map((j) => topAt(taken, j))), taken.bottom),
  );
  if (load < 0) return null;
  if (load < instance.m) return { rule: "seats", object: load };
  const group = load - instance.m;
  return group < instance.groups.length ? { rule: "group", group } : { rule: "total" };
}

function partitionFault({ n }, chances, taken) {
  const byPartition = chances.map(({ tops, bottom }) => {
    const sums = new Map();
    for (const [o, x] of tops) addTo(sums, Math.floor(o / n), x);
    return { tops: sums, bottom };
  });
  const q = byPartition[0];
  for (const [agent, row] of byPartition.entries()) {
    const same = [...row.tops.keys()].every((k) => !compare(entryAt(row, k), entryAt(q, k)));
    if (!same || sumOfWholes(row.tops.values()) !== row.bottom) return { rule: "hand", agent };
  }
  for (const k of q.tops.keys()) {
    const j = range(n).find((j) => compare(entryAt(taken, k * n + j), entryAt(q, k)));
    if (j !== undefined) return { rule: "seats", object: k * n + j };
  }
  return null;
}
