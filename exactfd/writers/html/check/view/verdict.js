// The verdict in words. `found` is the worker's answer to "check".

const TELL_THE_ORGANISER = "Tell the organiser, and send them the file and this message.";
const WRONG_FILES = {
  page: "It is a web page, perhaps the report. Choose the file whose name ends in .json.",
  "no-solution":
    "It claims that no fair lottery keeps the rules. This page does not check that proof; the command exactfd verify does.",
};

function showVerdict(found, fileName) {
  const file = element("bdi", legible(fileName));
  const box = byId("verdict");
  if (found.verdict === "malformed") {
    const advice =
      "Choose the file that the organiser sent, whose name ends in .json. If this is that file, ask for it again.";
    const known = WRONG_FILES[found.looksLike];
    fill(
      box,
      element("h3", "This is not a lottery file that can be checked"),
      element("p", file, ": ", known ?? `It is another kind of file, or it is damaged. ${advice}`),
      !known && detail(found.failed.reason),
      found.sha256 && element("p.note", "Its SHA-256 is ", element("code", found.sha256), "."),
    );
  } else {
    const [heading, advice] = summary(found);
    fill(
      box,
      element("h3", heading),
      element("p.sizes", file, `: ${sizes(found)}`),
      element("ul.claims", rulesClaim(found), envyClaim(found), wasteClaim(found)),
      found.failed?.step === "welfare" &&
        element("p", "The total score that the file states is wrong."),
      found.names.faulty &&
        element(
          "p.caveat",
          "Some names in this file are missing or repeated, so they are numbered here. Ask the organiser why.",
        ),
      element("p", advice),
      found.failed && detail(found.failed.reason),
    );
  }
  box.dataset.verdict = found.verdict;
}

/** No verdict: the browser could not do the work. */
function showBreakdown(error) {
  fill(
    byId("verdict"),
    element("h3", "The check could not be finished"),
    element(
      "p",
      "This says nothing about the lottery. Choose the file again, or try an up-to-date browser on a computer with more memory.",
    ),
    detail(error.message),
  );
}

const detail = (reason) => element("p.note", `For the organiser: ${reason}.`);

function summary({ verdict, drawable, waste }) {
  if (verdict === "holds")
    return [
      "The lottery passes every check",
      "Next, make sure that this is the file that was announced.",
    ];
  if (!drawable)
    return [
      "The lottery does not pass",
      `Do not rely on a draw from this file. ${TELL_THE_ORGANISER}`,
    ];
  const flaw = waste ? "waste" : "envy";
  return [
    `The lottery passes in part: some ${flaw} ${waste ? "may remain" : "remains"}`,
    `Under some rules no lottery passes every check, and an organiser may then accept some ${flaw}. If they did not announce that, ask them why.`,
  ];
}

function sizes({ instance, names }) {
  const people = counted(instance.n, "person", "people");
  if (instance.kind === "partitions")
    return `${people}, ${counted(names.partitions.length, "way")} to split`;
  const seats = instance.capacities ? `, ${counted(sumOfWholes(instance.capacities), "seat")}` : "";
  return `${people}, ${counted(instance.m, "item")}${seats}`;
}

const claim = (state, title, ...text) => element(`li.${state}`, element("b", title), " ", text);
const notChecked = (title) => claim("skipped", title, "Not checked, because of the earlier fault.");

function rulesClaim(found) {
  if (found.passed.includes("lottery"))
    return claim(
      "passed",
      "Keeps the rules",
      "The chances add up, and fit the limits in the file.",
    );
  return claim("failed", "Breaks the rules", faultText(found, found.failed.fault ?? {}));
}

function faultText(found, { rule, agent, object, group }) {
  const who = agent !== undefined && agentName(found, agent);
  const what = object !== undefined && objectName(found, object);
  switch (rule) {
    case "chance":
      return [who, " has a chance of ", what, " that is below 0% or above 100%."];
    case "forbidden":
      return [who, " has a chance of ", what, ", and is not allowed it."];
    case "clash":
      return [who, " could get both ", what, " and an item that clashes with it."];
    case "hand":
      return ["The chances of ", who, " add up to too much or too little."];
    case "seats":
      return [what, " is given out too often or too seldom."];
    case "group":
      return [named(found.names.groups[group], "Group"), " is given out too often or too seldom."];
    case "total":
      return "The lottery does not show that it fills as many places as it can.";
    default:
      return "The file contradicts itself.";
  }
}

function envyClaim(found) {
  if (found.passed.includes("envy"))
    return claim("passed", "No envy", "Nobody would rather have someone else’s chances.");
  if (!found.envious.length) return notChecked("Envy");
  const who = someOf(found.envious, ({ agent }) => agentName(found, agent));
  return claim("failed", "Some envy", who, " would rather have someone else’s chances.");
}

function wasteClaim({ passed, failed, waste }) {
  if (waste) {
    return claim(
      "failed",
      "Perhaps some waste",
      `Only a lottery with envy could be better for someone and worse for nobody. It would add at most ${decimal(waste, { upwards: true })} to the total score.`,
    );
  }
  if (passed.includes("certificate"))
    return claim(
      "passed",
      "No waste",
      "No other lottery is better for someone and worse for nobody.",
    );
  if (failed?.step !== "certificate") return notChecked("Waste");
  return claim(
    "failed",
    "No proof against waste",
    "The file’s proof is missing or wrong, so a better lottery may exist.",
  );
}
