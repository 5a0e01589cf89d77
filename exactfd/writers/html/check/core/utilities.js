// Reading an instance's size and utilities, dense or sparse.
// An object is item j, or k · n + j for bundle j of partition k.

/** Gives {partitionCount, n, m}. The other kinds count as one partition. */
function readShape(given, partitions) {
  const sparse = given.has("sparse_utilities");
  let sizes;
  if (sparse) {
    expect(!given.has("utilities"), "instance", '"utilities" or "sparse_utilities", not both');
    const shape = readList(readField(given, "shape", "instance"), "shape", partitions ? 3 : 2);
    sizes = [1, ...shape.map((size) => Number(readWhole(size, "shape", 1)))].slice(-3);
  } else {
    expect(partitions || !given.has("shape"), "instance", '"sparse_utilities" with "shape"');
    const tables = denseTables(given, partitions);
    const rows = readList(tables[0], "utilities");
    sizes = [tables.length, rows.length, readList(rows[0], "utilities").length];
  }
  const [partitionCount, n, m] = sizes;
  expect(m > 0, "utilities", "at least one item");
  expect(!partitions || m === n, "utilities", "as many bundles as agents");
  within(Math.max(partitionCount, m), "items or partitions");
  if (partitions || !sparse) {
    within(n, "agents of a dense table");
    within(partitionCount * m * (sparse ? 1 : n), "utilities");
  } else if (n > LIMITS["agents of a dense table"] || n * m > LIMITS["utilities"]) {
    within(n, "agents");
    within(n * m, "pairs of an agent and an item");
    within(readList(given.get("sparse_utilities"), "sparse_utilities").length, "listed utilities");
  }
  return { partitionCount, n, m };
}

function denseTables(given, partitions) {
  const utilities = readList(readField(given, "utilities", "instance"), "utilities");
  return partitions ? utilities : [utilities];
}

/** A row for each agent. */
function readUtilities(given, partitions, shape, progress) {
  const cellsOf = (given.has("sparse_utilities") ? sparseCells : denseCells)(
    given,
    partitions,
    shape,
  );
  const known = new Map(); // tables repeat a few values
  let digits = 0;
  return range(shape.n).map((i) => {
    progress(i / shape.n);
    const entries = [];
    cellsOf(i).forEach((cell, o) => {
      if (!known.has(cell)) {
        known.set(
          cell,
          reduced(readRational(cell, `utilities of agent ${i}`, "digits in an instance's number")),
        );
      }
      if (known.get(cell).top) entries.push([o, known.get(cell)]);
    });
    const row = rowOf(entries);
    digits += Math.floor((entries.length * bitLength(row.bottom)) / 4);
    within(digits, "digits in the utilities' common denominators");
    return row;
  });
}

function denseCells(given, partitions, { n, m }) {
  const tables = denseTables(given, partitions).map((table) => readList(table, "utilities", n));
  return (i) => tables.flatMap((table) => readList(table[i], `utilities of agent ${i}`, m));
}

function sparseCells(given, partitions, { partitionCount, n, m }) {
  const rows = range(n).map(() => new Map());
  readList(given.get("sparse_utilities"), "sparse_utilities").forEach((entry, position) => {
    const place = `sparse_utilities[${position}]`;
    const [k, i, j, cell] = [0, ...readList(entry, place, partitions ? 4 : 3)].slice(-4);
    const row = rows[readIndex(i, place, n)];
    const o = readIndex(k, place, partitionCount) * m + readIndex(j, place, m);
    expect(!row.has(o), place, "a pair that is not listed already");
    row.set(o, cell);
  });
  return (i) => rows[i];
}
