// What a file says about one agent.

const FEW_OBJECTS = 12; // up to so many, those with neither a score nor a chance are listed too

/** A lottery that breaks a rule is shown as it is, but compared with no other. */
function personOf({ instance, chances, values }, isLottery, agent) {
  const [scores, own, barred] = [
    instance.utilities[agent],
    chances[agent],
    instance.forbidden[agent],
  ];
  const count = instance.partitionCount * instance.m;
  const listed = new Set(
    count <= FEW_OBJECTS ? range(count) : [...own.tops.keys(), ...scores.tops.keys()],
  );
  const inOrder = [...listed].sort(
    (a, b) =>
      own.tops.has(b) - own.tops.has(a) || rising(topAt(scores, b), topAt(scores, a)) || a - b,
  );
  const limit = handLimit(instance, agent);
  const taken = ratio(sumOfWholes(own.tops.values()), own.bottom);
  const forbidden = [...barred].filter((o) => !listed.has(o));
  return {
    lines: inOrder.map((object) => ({
      object,
      score: entryAt(scores, object),
      chance: entryAt(own, object),
      allowed: !barred.has(object),
    })),
    forbidden,
    unscored: count - listed.size - forbidden.length,
    nothing: isLottery && limit <= 1n ? minus(ONE, taken) : ZERO,
    demand: instance.kind === "assignment" ? limit : null,
    value: values[agent],
    rival: isLottery ? bestRival(instance, chances, agent) : null,
  };
}

/** The other agent whose chances this one values most, as {agent, value}; or null. */
function bestRival(instance, chances, agent) {
  const [judged, limit] = [judgedUtilities(instance, agent), handLimit(instance, agent)];
  let best = null;
  chances.forEach((row, h) => {
    const value = worth(judged, limit, row);
    if (h !== agent && (!best || compare(value, best.value) > 0)) best = { agent: h, value };
  });
  return best;
}
