// The steps of docs/spec/certificate.md in their order. The first failure decides the verdict.

/**
 * Gives {findings, solution}. The solution has as much as could be read.
 *
 * findings.verdict   "holds", "refuted" or "malformed"
 * findings.passed    of "lottery", "envy", "certificate" and "welfare", the steps that hold
 * findings.failed    {step, reason, fault} for a failure that ended the check, or null
 * findings.envious   the envious agents. Envy does not end the check, so as to say what holds
 * findings.waste     the proved limit on the waste, if it is not 0
 * findings.drawable  whether `exactfd draw` takes it, perhaps with an option
 */
function judge(bytes, progress) {
  const findings = { passed: [], failed: null, envious: [], waste: null, drawable: false };
  const solution = {};
  let [step, malformed] = ["file", false];
  const begin = (name) => {
    step = name;
    return (part) => progress(name, part);
  };
  try {
    runSteps(bytes, solution, findings, begin);
  } catch (error) {
    if (!(error instanceof Malformed || error instanceof Refuted)) throw error;
    findings.failed = { step, reason: error.message, fault: error.fault ?? null };
    malformed = error instanceof Malformed && !findings.envious.length;
  }
  const flawed = findings.failed || findings.envious.length || findings.waste;
  findings.verdict = malformed ? "malformed" : flawed ? "refuted" : "holds";
  return { findings, solution };
}

function runSteps(bytes, solution, findings, begin) {
  const document = (solution.document = parseDocument(bytes, begin("file")));
  expect(
    readField(document, "format", "the file") === "exactfd-solution",
    "format",
    '"exactfd-solution"',
  );
  const version = Number(readWhole(readField(document, "version", "the file"), "version", 1));
  expect(version <= 3, "version", "1, 2 or 3; this file needs a newer checking page");
  const instance = readInstance(
    readField(document, "instance", "the file"),
    version,
    begin("instance"),
  );
  Object.assign(solution, { version, instance });

  begin("lottery");
  const quotas =
    instance.kind === "partitions"
      ? null
      : requiredQuotas(instance, () => readCut(document, solution));
  const chances = readChances(readField(document, "lottery", "the file"), instance);
  const values = chances.map((row, i) => dot(instance.utilities[i], row));
  Object.assign(solution, { quotas, chances, values });
  const fault = lotteryFault(instance, quotas, chances);
  if (fault) throw new Refuted("the chances are no lottery that keeps the rules", fault);
  findings.passed.push("lottery");

  findings.envious = enviousAgents(instance, chances, range(instance.n), begin("envy"));
  if (!findings.envious.length) findings.passed.push("envy");

  const among = (version > 2 ? document.get("among_envy_free") : null) ?? null;
  if (among !== null && findings.envious.length) return; // its claims are about envy-free lotteries
  const progress = begin("certificate");
  const certificate = readCertificate(document, solution);
  if (among === null) {
    checkParetoOptimal(solution, certificate, progress);
  } else {
    const waste = checkAmongEnvyFree(solution, certificate, among, progress);
    if (waste.top) findings.waste = waste;
  }
  findings.passed.push("certificate");

  begin("welfare");
  if (document.has("welfare")) {
    const stated = readRational(document.get("welfare"), "welfare");
    insist(compare(stated, sum(values)) === 0, "the stated welfare is not the lottery's");
  }
  findings.passed.push("welfare");
  findings.drawable = true;
}

function readCut(document, { version, instance }) {
  const certificate = document.get("certificate");
  const given = version > 1 && certificate instanceof Map ? certificate.get("cut") : null;
  const cut = readList(given ?? [], "cut").map((price) =>
    ratio(readWhole(price, "cut", -LARGEST_COUNT)),
  );
  if (cut.length && cut.length !== instance.m + instance.groups.length) {
    throw new Refuted("the cut needs a price per item and group", { rule: "total" });
  }
  return cut;
}
