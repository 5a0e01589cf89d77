// The plain and the balanced draw (docs/spec/draw.md), of a table that is known to be a lottery.

/** Gives {partition, bundles}. The partition is null for the other kinds. */
function draw(instance, chances, seed, balanced, progress) {
  const below = randomIntegers(seed);
  let { unit, table } = wholeTable(chances);
  let partition = null;
  if (instance.kind === "partitions") {
    ({ partition, unit, table } = drawPartition(instance.n, table, below(unit)));
  }
  const network = new Network(unit);
  const build = balanced && partition === null ? balancedNetwork : plainNetwork;
  const arcs = build(network, instance, table);
  network.round(below, progress);
  const bundles = table.map((row, i) =>
    [...row.keys()].filter((j) => (arcs[i].get(j)?.flow ?? row.get(j)) === unit),
  );
  return { partition, bundles };
}

/** The chances times their least common denominator: for each agent a Map, by rising object. */
function wholeTable(chances) {
  const multiple = commonDenominator(chances.map((row) => row.bottom));
  const rows = chances.map((row) =>
    [...row.tops].map(([o, x]) => [o, x * (multiple / row.bottom)]),
  );
  const spare = rows.flat().reduce((common, [, x]) => gcd(x, common), multiple);
  const inOrder = (row) => row.map(([o, x]) => [o, x / spare]).sort((a, b) => a[0] - b[0]);
  return { unit: multiple / spare, table: rows.map((row) => new Map(inOrder(row))) };
}

function drawPartition(n, table, r) {
  let passed = 0n;
  const [object] = [...table[0]].find(([, x]) => r < (passed += x));
  const partition = Math.floor(object / n);
  const within = (row) => [...row].filter(([o]) => Math.floor(o / n) === partition);
  const part = table.map((row) => new Map(within(row).map(([o, x]) => [o % n, x])));
  return { partition, unit: sumOfWholes(part[0].values()), table: part };
}

function columnSums(table, m) {
  const sums = new Array(m).fill(0n);
  for (const row of table) for (const [j, x] of row) sums[j] += x;
  return sums;
}

/** Like `balancedNetwork`, it gives each agent a Map from items to the arcs that decide them. */
function plainNetwork(network, { m }, table) {
  const lacking = (total) => (network.unit - (total % network.unit)) % network.unit;
  const lastRow = new Map(columnSums(table, m).map((total, j) => [j, lacking(total)]));
  const columns = range(m + 1).map(() => network.node());
  return [...table, lastRow].map((row) => {
    const node = network.node();
    const arcs = new Map([...row].map(([j, x]) => [j, network.arc(node, columns[j], x)]));
    network.arc(node, columns[m], lacking(sumOfWholes(row.values())));
    return arcs;
  });
}

function balancedNetwork(network, instance, table) {
  const [source, sink] = [network.node(), network.node()];
  const items = range(instance.m).map(() => network.node());
  const arcs = table.map((row, i) => {
    const [hand, own] = [network.node(), new Map()];
    for (const chain of chainsOf(instance, i, row, network.unit)) {
      const links = [...chain.map(() => network.node()), hand];
      let soFar = 0n;
      chain.forEach((lot, k) => {
        const from = lot.length > 1 ? network.node() : links[k];
        const flow = sumOfWholes(lot.map((j) => row.get(j)));
        for (const j of lot) own.set(j, network.arc(from, items[j], row.get(j)));
        if (lot.length > 1) network.arc(links[k], from, flow);
        network.arc(links[k + 1], links[k], (soFar += flow));
      });
    }
    network.arc(source, hand, sumOfWholes(row.values()));
    return own;
  });
  const taken = columnSums(table, instance.m);
  joinGroups(network, instance.groups, items, sink, taken);
  network.arc(sink, source, sumOfWholes(taken));
  return arcs;
}

/** Steps 1 to 3. Sorting is stable, and the row is in the order of the items. */
function chainsOf(instance, agent, row, unit) {
  const utility = (j) => topAt(instance.utilities[agent], j);
  const uncertain = [...row.keys()].filter((j) => row.get(j) < unit);
  const byClash = new Map();
  for (const j of uncertain.sort((a, b) => rising(utility(b), utility(a)))) {
    append(byClash, clashOf(instance, j), j);
  }
  const lots = [...byClash.values()];
  const wanted = (lot) => utility(lot[0]) >= 0n;
  return [lots.filter(wanted), lots.filter((lot) => !wanted(lot)).reverse()];
}

/** Steps 6 and 7. Groups nest, so a later group that has one item of another has them all. */
function joinGroups(network, groups, items, sink, taken) {
  const nodes = groups.map(() => network.node());
  const ranked = range(groups.length).sort(
    (a, b) => groups[a].items.length - groups[b].items.length,
  );
  const around = items.map(() => sink);
  const parents = [];
  for (const g of ranked.reverse()) {
    parents[g] = around[groups[g].items[0]];
    for (const j of groups[g].items) around[j] = nodes[g];
  }
  items.forEach((item, j) => network.arc(item, around[j], taken[j]));
  groups.forEach((group, g) => {
    network.arc(nodes[g], parents[g], sumOfWholes(group.items.map((j) => taken[j])));
  });
}
