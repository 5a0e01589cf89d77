// Step 3 of docs/spec/certificate.md, and the two claims of "A lottery with waste".

/** By how much B passes the lottery's weighted welfare. `values` are the expected utilities. */
function certificateGap({ instance, quotas, weights, prices }, values, progress) {
  const scores = (i) => combined([[weights[i], instance.utilities[i]]]);
  const ceiling = bound(instance, quotas, scores, rowOf([...prices.entries()]), progress);
  return minus(ceiling, sum(values.map((value, i) => times(weights[i], value))));
}

function provesParetoOptimal(solution, values, progress) {
  const { version, instance, quotas, weights, prices } = solution;
  if (weights.some((weight) => weight.top <= 0n)) return false;
  const unsigned = version === 1 && instance.kind === "assignment" && !quotas.short;
  if (unsigned && prices.some((price) => price.top < 0n)) return false;
  return certificateGap(solution, values, progress).top <= 0n;
}

/** Claim B. */
function provesWasteLimit(solution, values, progress) {
  if (solution.weights.some((weight) => compare(weight, ONE) < 0)) return false;
  return compare(certificateGap(solution, values, progress), solution.amongEnvyFree.waste) <= 0;
}

/** Claim A. Each open case is a Map from pairs to their chosen thresholds. */
function provesBestAmongEnvyFree(solution, values, progress) {
  const { instance, amongEnvyFree: { weights, tree } } = solution;
  if (weights.some((weight) => weight.top <= 0n)) return false;
  const welfare = sum(values.map((value, i) => times(weights[i], value)));
  const judged = range(instance.n).map((l) => judgedUtilities(instance, l));
  const open = [new Map()];
  for (const [k, node] of tree.entries()) {
    const chosen = open.pop();
    if (!chosen) return false;
    if (node.pair) {
      const [l, h] = node.pair;
      if (!hasPieces(instance, l, h) || chosen.has(`${l} ${h}`)) return false;
      for (const threshold of thresholds(judged[l], handLimit(instance, l)).reverse()) {
        open.push(new Map(chosen).set(`${l} ${h}`, threshold));
      }
    } else {
      const most = leafBound(solution, judged, node, chosen, (part) => progress((k + part) / tree.length));
      if (!most) return false;
      if (node.weight.top ? compare(most, times(node.weight, welfare)) > 0 : most.top >= 0n) return false;
    }
  }
  return !open.length;
}

const hasPieces = (instance, l, h) => handLimit(instance, l) < handLimit(instance, h);

/** In rising order, over the row's denominator. */
function thresholds(judged, demand) {
  const bestFirst = [...judged.tops.values()].filter((u) => u > 0n).sort((a, b) => rising(b, a));
  return [...new Set([0n, ...bestFirst.slice(Math.max(Number(demand) - 1, 0)).reverse()])];
}

function pieceOf({ tops, bottom }, threshold) {
  const above = [...tops].map(([j, u]) => [j, u - smaller(threshold, larger(u, 0n))]);
  return { tops: new Map(above.filter(([, u]) => u)), bottom };
}

/** M, or null if the leaf breaks a rule. */
function leafBound({ instance, quotas, amongEnvyFree }, judged, leaf, chosen, progress) {
  if (leaf.weight.top < 0n) return null;
  const factors = amongEnvyFree.weights.map((weight) => times(leaf.weight, weight));
  const against = judged.map(() => []);
  let constants = ZERO;
  for (const [l, h, multiplier] of leaf.envy) {
    if (multiplier.top < 0n) return null;
    let row = judged[l];
    if (hasPieces(instance, l, h)) {
      const threshold = chosen.get(`${l} ${h}`);
      if (threshold === undefined) return null;
      row = pieceOf(row, threshold);
      constants = plus(constants, times(multiplier, ratio(handLimit(instance, l) * threshold, row.bottom)));
    }
    factors[l] = plus(factors[l], multiplier);
    against[h].push([negated(multiplier), row]);
  }
  const scores = (i) => combined([[factors[i], judged[i]], ...against[i]]);
  return minus(bound(instance, quotas, scores, rowOf(leaf.prices), progress), constants);
}
