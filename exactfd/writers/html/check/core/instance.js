// Reading an instance and its rules (docs/spec/certificate.md, "The file"). Names are in names.js.

const KEYS_OF_KIND = new Map([
  ["assignment", ["capacities", "demand"]],
  ["division", []],
  ["partitions", ["partitions", "bundles"]],
]);
const RULES_OF_KIND = {
  assignment: ["optional", "forbidden", "minimums", "groups", "clashes"],
  division: ["forbidden"],
  partitions: [],
};

function readInstance(given, version, progress) {
  const kind = readKind(given, version);
  const shape = readShape(given, kind === "partitions");
  const instance = {
    kind,
    ...shape,
    utilities: readUtilities(given, kind === "partitions", shape, progress),
    forbidden: readForbidden(given, shape),
    groups: readGroups(given, shape),
    ...readClashes(given, shape),
  };
  return kind === "assignment" ? { ...instance, ...readSeats(given, shape) } : instance;
}

/** The kind, once it is sure that the kind and the version have every key. */
function readKind(given, version) {
  const kind = readField(given, "kind", "instance");
  expect(KEYS_OF_KIND.has(kind), "kind", "assignment, division or partitions");
  const rules = version > 1 ? RULES_OF_KIND[kind] : [];
  const sparse = kind === "partitions" || version === 3 ? ["shape", "sparse_utilities"] : [];
  const keys = [
    "kind",
    "agents",
    "items",
    "utilities",
    ...KEYS_OF_KIND.get(kind),
    ...rules,
    ...sparse,
  ];
  allowOnly(given, keys, "instance");
  const ruled = rules.some((key) => given.has(key)) || Array.isArray(given.get("demand"));
  expect(version === 3 || ruled === (version === 2), "version", "2 with rules, and 1 without");
  expect(version < 3 || kind !== "partitions", "version", "1 for partitions");
  return kind;
}

function readSeats(given, { n, m }) {
  const counts = (key, otherwise, length) =>
    given.has(key)
      ? readList(given.get(key), key, length).map((value) => readWhole(value, key, 0))
      : new Array(length).fill(otherwise);
  const demand = fieldOr(given, "demand", 1);
  const demands = Array.isArray(demand)
    ? counts("demand", 1n, n)
    : new Array(n).fill(readWhole(demand, "demand", 1));
  const optional = fieldOr(given, "optional", false);
  expect(typeof optional === "boolean", "optional", "true or false");
  return {
    demands,
    optional: optional || new Set(demands).size > 1,
    capacities: counts("capacities", 1n, m),
    minimums: counts("minimums", 0n, m),
  };
}

/** A Set of items for each agent. */
function readForbidden(given, { n, m }) {
  const forbidden = range(n).map(() => new Set());
  for (const pair of readList(fieldOr(given, "forbidden", []), "forbidden")) {
    const [i, j] = readList(pair, "forbidden", 2);
    expect(isIndex(i, n) && isIndex(j, m), "forbidden", "the indices of an agent and an item");
    forbidden[i].add(j);
  }
  return forbidden;
}

function readItems(items, place, m) {
  expect(
    readList(items, place).every((j) => isIndex(j, m)),
    place,
    `indices from 0 to ${m - 1}`,
  );
  expect(items.length && new Set(items).size === items.length, place, "one or more distinct items");
  return items;
}

function readClashes(given, { m }) {
  const clashes = readList(fieldOr(given, "clashes", []), "clashes");
  const firstOfClash = new Map();
  for (const clash of clashes) {
    for (const j of readItems(clash, "clashes", m)) {
      expect(!firstOfClash.has(j), "clashes", "no item in two of them");
      firstOfClash.set(j, clash[0]);
    }
  }
  return { clashes, firstOfClash };
}

/** Equal for two items exactly if they clash. */
const clashOf = (instance, j) => instance.firstOfClash.get(j) ?? j;

function readGroups(given, { m }) {
  const groups = readList(fieldOr(given, "groups", []), "groups").map((group, g) => {
    const place = `groups[${g}]`;
    allowOnly(group, ["name", "items", "capacity", "minimum"], place);
    const capacity = group.get("capacity") ?? null;
    return {
      items: readItems(readField(group, "items", place), place, m),
      capacity: capacity === null ? null : readWhole(capacity, place, 0),
      minimum: readWhole(fieldOr(group, "minimum", 0), place, 0),
    };
  });
  const innermost = new Map();
  for (const group of [...groups].sort((a, b) => b.items.length - a.items.length)) {
    const around = new Set(group.items.map((j) => innermost.get(j)));
    expect(around.size === 1, "groups", "that two with a common item lie one within the other");
    for (const j of group.items) innermost.set(j, group);
  }
  return groups;
}

/** Whether the draw is always the balanced one. An empty list is no rule, nor is a clash of one. */
function alwaysBalanced({ forbidden, groups, clashes, optional = false, minimums = [] }) {
  const bans = forbidden.some((items) => items.size) || clashes.some((items) => items.length > 1);
  return bans || optional || groups.length > 0 || minimums.some(Boolean);
}
