// The names in a file. No verdict depends on them, so numbers stand in for any that are unusable.

/** Gives lists of `agents`, `objects`, `partitions` and `groups`, and whether any were `faulty`. */
function readNames(given, instance) {
  let faulty = false;
  const isName = (name) => typeof name === "string" || Number.isInteger(name);
  function named(listed, noun, count) {
    const usable = Array.isArray(listed) && listed.length === count && listed.every(isName);
    faulty ||= !usable && listed !== undefined && listed !== null;
    const names = usable ? listed.map(String) : range(count).map((k) => `${noun} ${k + 1}`);
    if (new Set(names).size === count) return names;
    faulty = true;
    return names.map((name, k) => `${name} (no. ${k + 1})`);
  }
  const { n, m, partitionCount } = instance;
  const agents = named(given.get("agents"), "agent", n);
  const groups = (given.get("groups") ?? []).map((group, g) =>
    isName(group.get("name")) ? String(group.get("name")) : `group ${g + 1}`,
  );
  if (instance.kind !== "partitions") {
    const objects = named(given.get("items"), "item", m);
    return { agents, objects, partitions: [], groups, faulty };
  }
  const partitions = named(given.get("partitions"), "partition", partitionCount);
  const bundles = given.get("bundles");
  const objects = partitions.flatMap((_, k) =>
    named(Array.isArray(bundles?.[0]) ? bundles[k] : bundles, "bundle", n),
  );
  return { agents, objects, partitions, groups, faulty };
}
