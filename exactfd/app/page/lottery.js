// Step 3: the search, and then the report or the ways out.

const WAYS = {
  optional: ["Leave some places empty", "No envy and no waste, but somebody may get nothing."],
  dominated: [
    "Accept some waste",
    "Every place is filled and nobody is envious, but some could do better at nobody’s loss.",
  ],
  envy: [
    "Accept some envy",
    "Every place is filled and nothing is wasted, but some would rather have another’s chances.",
  ],
};
const FIGURES = ["Total score", "Places left empty", "Score wasted", "Total envy"];
const FLAWS = {
  envy: "It keeps every rule and wastes nothing, but some envy remains.",
  waste: "It keeps every rule and has no envy, but some waste may remain.",
};

const promise = ({ flaw }) =>
  FLAWS[flaw] ?? "Nobody would rather have another’s chances, and nothing is wasted.";
const backToRules = () => h("a", { href: "#rules" }, "Change the seats or rules");

function lotteryStep(view) {
  if (view.found) return found(view);
  if (view.ways) return waysOut(view);
  if (view.running) return searching(view);
  return [
    title(view.failure ? "The search failed" : "The search was stopped"),
    h(
      "p#ended.sizes",
      view.failure ?? "It had found no lottery yet.",
      " Your preferences, seats and rules are still here.",
    ),
    h(
      "div.onward",
      nextButton("again", "Search again", (id) => act(id, "solve", { again: true })),
      backToRules(),
    ),
  ];
}

function searching({ improving, stopping, seconds }) {
  const doing = improving
    ? "A fair lottery is found. Looking for a better one…"
    : "Looking for a fair lottery…";
  return [
    title("Finding the lottery"),
    h(
      "p.sizes",
      "This takes from a second to a few minutes. You may leave this page and come back.",
    ),
    h(
      "div.working",
      h(
        "label",
        h("span#doing", { role: "status" }, stopping ? "Stopping…" : doing),
        h("small", `\u00a0${seconds} s`),
        h("progress"),
      ),
      button("stop", improving ? "Stop, and keep the best so far" : "Stop", (id) =>
        act(id, "stop"),
      ),
    ),
  ];
}

function found({ found: lottery, stopped_early, has_ways }) {
  const report = address("file", { name: "report.html", inline: 1 });
  return [
    title("The lottery is ready"),
    h(
      "p#ready.sizes",
      `${lottery.sizes}. `,
      promise(lottery),
      " This is checked exactly. Nothing is drawn yet.",
    ),
    stopped_early && h("p.hint", "You stopped the search, so this is the best lottery up to then."),
    h(
      "div.onward",
      nextButton("to-publish", "Publish it", () => go("publish")),
      stopped_early &&
        button("again", "Search to the end", (id) => act(id, "solve", { again: true }), ".quiet"),
      has_ways &&
        button("other-way", "Give up something else", (id) => act(id, "other_way"), ".quiet"),
      backToRules(),
      h("a", { href: report, target: "_blank", rel: "noopener" }, "Open the report in a new tab"),
    ),
    h("iframe", {
      id: `report-${lottery.sha256}`,
      src: report,
      title: "The report",
      sandbox: "allow-scripts",
    }),
  ];
}

function waysOut({ ways, verdict, proved, minimums }) {
  return [
    title(proved ? "No lottery can do everything" : "No lottery that does everything was found"),
    h(
      "p.sizes",
      "Under these rules you can fill the places, avoid envy and avoid waste, but perhaps only two of the three. Choose what to give up.",
    ),
    h(
      "div#ways.ways",
      ways.map((way) => wayOut(way, minimums)),
    ),
    h(
      "p.hint",
      "The figures are from a short search, and the full one may do better. Total envy adds up, for each person, how much more another’s chances are worth to them.",
    ),
    h(
      "details#why",
      h("summary", "Why?"),
      h("p", verdict),
      proved && h("p", fileLink("proof.json", "Download the proof")),
    ),
    h("p", "More seats or fewer rules may also help. ", backToRules()),
  ];
}

function wayOut({ way, obstacle, figures }, minimums) {
  const [heading, text] = WAYS[way];
  const none = obstacle ? `Not here: ${obstacle}.` : "Its figures would take longer to work out.";
  const blocked = way === "optional" && minimums && !obstacle;
  return h(
    "section.way",
    h("h2", heading),
    h("p", text),
    figures && !obstacle
      ? h(
          "dl",
          FIGURES.map((label, k) => [h("dt", label), h("dd", figures[k])]),
        )
      : h("p.hint", none),
    blocked && h("p.hint", "For this, first set every minimum to 0."),
    !obstacle && !blocked && nextButton(`way-${way}`, heading, (id) => act(id, "solve", { way })),
  );
}
