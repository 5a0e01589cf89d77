// The seed, and who gets what. `drawn` is the worker's answer to "draw", with `seed` and `balanced`.

/** Why no draw can be made from this seed, or null. White space is as in docs/spec/draw.md. */
function seedFault(seed) {
  if (/^[\p{White_Space}\x1c-\x1f]*$/u.test(seed))
    return "Type the seed first. The organiser announces it.";
  return /\p{Cs}/u.test(seed) ? "The seed has a broken character. Type it again." : null;
}

/** What could make this seed differ from one that looks the same. */
function seedCautions(seed) {
  const unusual = [...new Set(seed.match(/[^ -~]/gu))];
  return [
    /^ | $|  /.test(seed) &&
      "This seed has a space at an end, or two in a row. Every space counts, so remove any that were not announced. ",
    unusual.length > 0 && [
      "This seed has characters that can look like others: ",
      someOf(unusual, (c) => `${legible(c)} (${codeOf(c)})`),
      ".",
    ],
  ].filter(Boolean);
}

function drawnName(found, drawn, j) {
  if (drawn.partition === null) return objectName(found, j);
  return named(found.names.objects[drawn.partition * found.instance.n + j], "Share");
}

function handText(found, drawn, agent) {
  const hand = drawn.bundles[agent];
  return hand.length
    ? joined(hand.map((j) => drawnName(found, drawn, j)))
    : element("i", "nothing");
}

/** The sentence above the table. `agent` is the chosen person, or null. */
function showOwnResult(found, drawn, agent) {
  const cautions = seedCautions(drawn.seed);
  fill(
    byId("own-result"),
    element(
      "div.result",
      agent !== null &&
        element("p.drawn", agentName(found, agent), " gets ", handText(found, drawn, agent), "."),
      element(
        "p",
        `This is the ${drawn.balanced ? "balanced" : "plain"} draw with the seed `,
        element("code", `"${legible(drawn.seed)}"`),
        ". ",
        drawn.partition !== null && [
          "It chose the split “",
          named(found.names.partitions[drawn.partition], "no."),
          "”. ",
        ],
        "If the organiser announced another result, check the seed and the fingerprint, and then ask them.",
      ),
      cautions.length > 0 && element("p.caveat", cautions),
    ),
  );
}

function showEveryResult(found, drawn, byItem) {
  const { n, m } = found.instance;
  const takers = range(m).map(() => []);
  drawn.bundles.forEach((hand, i) => hand.forEach((j) => takers[j].push(i)));
  const personRow = (i) => tableRow(agentName(found, i), handText(found, drawn, i));
  const itemRow = (j) =>
    tableRow(
      drawnName(found, drawn, j),
      takers[j].length ? joined(takers[j].map((i) => agentName(found, i))) : element("i", "nobody"),
    );
  fill(
    byId("result-table"),
    byItem
      ? table("Who gets each item", ["Item", "Goes to"], range(m), itemRow)
      : table("What each person gets", ["Person", "Gets"], range(n), personRow),
  );
}
