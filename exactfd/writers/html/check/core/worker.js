// The worker's side of the conversation. It keeps the last file, and answers questions about it.
// A question is {id, ask, ...}. It gets any number of {step, part}, then {id, answer} or {id, error}.

let current = null;

const ANSWERS = {
  async check({ file }, progress) {
    if (file.size > LIMITS["bytes"]) {
      const failed = { step: "file", reason: `past the limit of ${LIMITS["bytes"] / 2 ** 20} MiB` };
      return { verdict: "malformed", failed };
    }
    const bytes = new Uint8Array(await file.arrayBuffer());
    const { findings, solution } = judge(bytes, progress);
    const { document, ...kept } = solution;
    current = { findings, solution: kept };
    const answer = { ...findings, sha256: sha256(bytes), looksLike: looksLike(bytes, document) };
    return findings.verdict === "malformed" ? answer : { ...answer, ...outline(solution) };
  },

  person({ agent }) {
    return personOf(current.solution, current.findings.passed.includes("lottery"), agent);
  },

  draw({ seed, balanced }, progress) {
    const { instance, chances } = current.solution;
    return draw(instance, chances, seed, balanced || alwaysBalanced(instance), progress);
  },
};

/** For advice, where somebody has chosen the wrong file. */
function looksLike(bytes, document) {
  if (document instanceof Map && document.get("format") === "exactfd-no-solution")
    return "no-solution";
  return /^\s*<(!doctype|html)/i.test(String.fromCharCode(...bytes.subarray(0, 100)))
    ? "page"
    : null;
}

function outline({ document, instance, chances }) {
  const { kind, n, m, capacities, minimums, groups, clashes, optional } = instance;
  return {
    instance: { kind, n, m, capacities, minimums, groups, clashes, optional },
    names: readNames(document.get("instance"), instance),
    alwaysBalanced: alwaysBalanced(instance),
    forbiddenPairs: instance.forbidden.reduce((count, items) => count + items.size, 0),
    hasChances: Boolean(chances),
    claimsWelfare: (document.get("optimality") ?? null) !== null,
    scoring: typeof document.get("scoring") === "string" ? document.get("scoring") : null,
  };
}

function progressMessages() {
  let [lastStep, lastPercent] = [null, null];
  return (step, part) => {
    const percent = Math.floor(100 * part);
    if (step !== lastStep || percent !== lastPercent) postMessage({ step, part });
    [lastStep, lastPercent] = [step, percent];
  };
}

onmessage = async ({ data: { id, ask, ...question } }) => {
  try {
    postMessage({ id, answer: await ANSWERS[ask](question, progressMessages()) });
  } catch (error) {
    postMessage({ id, error: String(error) }); // such as a lack of memory, which is no verdict
  }
};
