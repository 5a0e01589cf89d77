// "A lottery with waste" in docs/spec/certificate.md: the two claims that take the place of step 3.

/** Gives the waste, if both claims hold. */
function checkAmongEnvyFree(solution, certificate, given, progress) {
  const place = "among_envy_free";
  allowOnly(given, ["weights", "tree", "waste"], place);
  const weights = readList(readField(given, "weights", place), place).map((w) =>
    readRational(w, place),
  );
  const tree = readList(readField(given, "tree", place), `${place}.tree`);
  const waste = readRational(readField(given, "waste", place), `${place}.waste`);
  insistOnWeights(weights, solution.instance);
  const proof = new WasteProof(solution);
  proof.checkTree(tree, weights, progress);
  proof.checkWaste(certificate, waste, progress);
  return waste;
}

const hasPieces = (instance, l, h) => handLimit(instance, l) < handLimit(instance, h);

/** In falling order, over the row's denominator. */
function thresholds(judged, demand) {
  const bestFirst = [...judged.tops.values()].filter((u) => u > 0n).sort((a, b) => rising(b, a));
  return [...new Set([...bestFirst.slice(Math.max(Number(demand) - 1, 0)), 0n])];
}

function pieceOf({ tops, bottom }, threshold) {
  const above = [...tops].map(([j, u]) => [j, u - smaller(threshold, larger(u, 0n))]);
  return { tops: new Map(above.filter(([, u]) => u)), bottom };
}

class WasteProof {
  constructor(solution) {
    const { instance, quotas } = solution;
    Object.assign(this, { solution, instance, quotas, shares: instance.n * instance.m });
    this.judged = range(instance.n).map((l) => judgedUtilities(instance, l));
    const largestOf = (row) => [...row.tops.values()].map(abs).reduce(larger, 0n);
    this.utilityBits = bitLength(this.judged.map(largestOf).reduce(larger));
  }

  /** Claim A. A case that is still open is a Map from pairs to their chosen thresholds. */
  checkTree(tree, weights, progress) {
    within(tree.length, "nodes");
    within((tree.length - 1) * this.shares, "for nodes times shares");
    const open = [new Map()];
    tree.forEach((node, k) => {
      const [chosen, place] = [open.pop(), `among_envy_free.tree[${k}]`];
      insist(chosen, `${place} comes after the last case`);
      if (node instanceof Map && node.has("pair")) {
        for (const child of this.cases(node, chosen, place)) open.push(child);
      } else {
        this.checkLeaf(node, chosen, weights, place, (part) => progress((k + part) / tree.length));
      }
    });
    insist(!open.length, "the tree ends before all its cases are dealt with");
  }

  /** The first comes last. */
  cases(node, chosen, place) {
    allowOnly(node, ["pair"], place);
    const [l, h] = readList(node.get("pair"), place, 2).map((i) =>
      readIndex(i, place, this.instance.n),
    );
    insist(
      hasPieces(this.instance, l, h) && !chosen.has(`${l} ${h}`),
      `${place} has no piece to choose`,
    );
    const all = thresholds(this.judged[l], handLimit(this.instance, l));
    return all.map((threshold) => new Map(chosen).set(`${l} ${h}`, threshold));
  }

  checkLeaf(leaf, chosen, weights, place, progress) {
    allowOnly(leaf, ["weight", "envy", "prices"], place);
    const weight = readRational(readField(leaf, "weight", place), place);
    insist(weight.top >= 0n, `${place} has a negative weight`);
    this.limitBits([weight], this.shares);
    const prices = this.readPrices(leaf, `${place}.prices`);
    const envy = this.readEnvy(leaf, chosen, `${place}.envy`);
    const scaled = weights.map((v) => times(weight, v));
    this.limitWork(scaled, envy, prices);
    const lead = minus(
      this.most(scaled, envy, prices, progress),
      weightedWelfare(scaled, this.solution.values),
    );
    insist(
      weight.top ? lead.top <= 0n : lead.top < 0n,
      `${place} does not rule out a better envy-free lottery`,
    );
  }

  readPrices(leaf, place) {
    const prices = new Map();
    for (const entry of readList(fieldOr(leaf, "prices", []), place)) {
      insist(this.instance.kind === "assignment", `${place}: a division takes none`);
      const k = readIndex(readList(entry, place, 2)[0], place, this.quotas.loads.length);
      prices.set(k, plus(prices.get(k) ?? ZERO, readRational(entry[1], place)));
      this.limitBits([prices.get(k)], this.shares);
    }
    return rowOf([...prices]);
  }

  readEnvy(leaf, chosen, place) {
    return readList(fieldOr(leaf, "envy", []), place).map((entry) => {
      const [l, h] = readList(entry, place, 3)
        .slice(0, 2)
        .map((i) => readIndex(i, place, this.instance.n));
      const multiplier = readRational(entry[2], place);
      insist(multiplier.top >= 0n, `${place} has a negative multiplier`);
      const threshold = hasPieces(this.instance, l, h) ? chosen.get(`${l} ${h}`) : 0n;
      insist(threshold !== undefined, `${place} has a pair whose piece is not yet chosen`);
      return { l, h, multiplier, threshold };
    });
  }

  /** M, where `weights` are W · v. A threshold of 0 leaves the utilities as they are. */
  most(weights, envy, prices, progress) {
    const terms = weights.map((weight, i) => [[weight, this.judged[i]]]);
    let constants = ZERO;
    for (const { l, h, multiplier, threshold } of envy) {
      const row = this.judged[l];
      terms[l].push([multiplier, row]);
      terms[h].push([negated(multiplier), threshold ? pieceOf(row, threshold) : row]);
      constants = plus(
        constants,
        times(multiplier, ratio(handLimit(this.instance, l) * threshold, row.bottom)),
      );
    }
    return minus(
      bound(this.instance, this.quotas, (i) => combined(terms[i]), prices, progress),
      constants,
    );
  }

  /** Claim B. */
  checkWaste(certificate, waste, progress) {
    insist(
      certificate.weights.every((w) => compare(w, ONE) >= 0),
      "a weight is below 1, and so bounds no waste",
    );
    this.limitWork(certificate.weights, [], certificate.prices);
    const gap = certificateGap(this.solution, certificate, progress);
    insist(compare(gap, waste) <= 0, "the weights and prices allow more waste than is stated");
  }

  limitWork(weights, envy, prices) {
    const perUnit = (value, i) => ratio(value.top, value.bottom * this.judged[i].bottom);
    const numbers = [
      ...weights.map(perUnit),
      ...envy.map(({ l, multiplier }) => perUnit(multiplier, l)),
      ...[...prices.tops.keys()].map((k) => entryAt(prices, k)),
    ];
    this.limitBits(
      numbers,
      envy.reduce((terms, { l }) => terms + 1 + this.judged[l].tops.size, this.shares),
    );
  }

  /** The limit is for lowest terms, which are found only where they could matter. */
  limitBits(numbers, terms) {
    const work = (values) => {
      const top = values.map((value) => abs(value.top)).reduce(larger);
      const bottom = commonDenominator(values.map((value) => value.bottom));
      return (this.utilityBits + bitLength(top) + bitLength(bottom)) * terms;
    };
    if (work(numbers) > LIMITS["for bits times shares"])
      within(work(numbers.map(reduced)), "for bits times shares");
  }
}
