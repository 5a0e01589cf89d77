// Step 3 of docs/spec/certificate.md: the weights and prices prove Pareto optimality.
// A solution here is {version, instance, quotas, chances, values}, with each agent's expected utility.

/** Gives {weights, prices}: a list, and a row. */
function readCertificate(document, { instance, quotas }) {
  insist(document.has("certificate"), "there is no certificate");
  const given = document.get("certificate");
  const listed = readList(readField(given, "weights", "certificate"), "weights");
  let [cells, wanted] = [readList(given.get("prices") ?? [], "prices"), 0];
  if (instance.kind === "assignment") wanted = quotas.loads.length;
  if (instance.kind === "partitions") {
    const even = cells.every((row) => readList(row, "prices").length === instance.n);
    insist(even, "a partition does not have one price per bundle");
    [cells, wanted] = [cells.flat(), instance.partitionCount * instance.n];
  }
  const weights = listed.map((weight) => readRational(weight, "weights"));
  const prices = cells.map((price) => readRational(price, "prices"));
  insistOnWeights(weights, instance);
  insist(prices.length === wanted, `there are ${prices.length} prices, not ${wanted}`);
  return { weights, prices: rowOf([...prices.entries()]) };
}

function insistOnWeights(weights, { n }) {
  const fit = weights.length === n && weights.every((weight) => weight.top > 0n);
  insist(fit, "there is not one positive weight per agent");
}

const weightedWelfare = (weights, values) =>
  sum(values.map((value, i) => times(weights[i], value)));

/** By how much B passes the lottery's weighted welfare. */
function certificateGap({ instance, quotas, values }, { weights, prices }, progress) {
  const scores = (i) => combined([[weights[i], instance.utilities[i]]]);
  return minus(bound(instance, quotas, scores, prices, progress), weightedWelfare(weights, values));
}

function checkParetoOptimal(solution, certificate, progress) {
  if (solution.version === 1 && solution.instance.kind === "assignment" && !solution.quotas.short) {
    insist(
      [...certificate.prices.tops.values()].every((price) => price > 0n),
      "a price is negative",
    );
  }
  const gap = certificateGap(solution, certificate, progress);
  insist(gap.top <= 0n, "the weighted welfare is below the bound that the weights and prices give");
}
