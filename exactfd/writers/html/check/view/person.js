// Finding a name, and showing that person's scores and chances.

const MOST_MATCHES = 12;
const FOLDED_FROM = 9; // lines without a chance

/** The agents with every word of the query in their name. A whole name comes first. */
function matchingAgents(plainNames, query) {
  const words = query.split(/\s+/);
  const matches = range(plainNames.length).filter((i) =>
    words.every((word) => plainNames[i].includes(word)),
  );
  return matches.sort((a, b) => (plainNames[b] === query) - (plainNames[a] === query));
}

/** Offers the matches as buttons, and calls `choose` with an agent, or with null for nobody. */
function offerNames(found, plainNames, choose) {
  const query = plain(byId("find").value);
  const matches =
    query || plainNames.length <= MOST_MATCHES ? matchingAgents(plainNames, query) : [];
  const offered = matches.slice(0, MOST_MATCHES);
  const buttons = offered.map((agent) => button(agentName(found, agent), () => press(agent)));
  function press(agent) {
    buttons.forEach((each, k) => each.setAttribute("aria-pressed", offered[k] === agent));
    choose(agent);
  }
  fill(byId("matches"), buttons);
  const sure = matches.length === 1 || (query && plainNames[matches[0]] === query);
  const shown = sure ? ["Showing ", agentName(found, matches[0]), "."] : null;
  fill(byId("found"), query && matchCount(matches.length, shown));
  press(sure ? matches[0] : null);
}

function matchCount(count, shown) {
  if (!count) return "No such name. Try a part of it, or your id.";
  const next = count > MOST_MATCHES ? "Type more to narrow them down." : "Choose yours.";
  return [`${counted(count, "name")} found. `, shown ?? next];
}

/** `person` is the worker's answer to "person". */
function showPerson(found, agent, person) {
  const lines = person.lines.filter((line) => line.chance.top);
  if (person.nothing.top) lines.push({ chance: person.nothing });
  const others = person.lines.filter((line) => !line.chance.top);
  if (others.length < FOLDED_FROM) lines.push(...others.splice(0));
  const noun = found.instance.kind === "partitions" ? "share" : "item";
  const headings = [noun === "item" ? "Item" : "Share", "Your chance", "Your score"];
  const tableOf = (label, listed) => table(label, headings, listed, (line) => lineRow(found, line));
  const rest = `Your scores for ${counted(others.length, noun)} that you have no chance of`;
  const notes = [
    person.unscored > 0 &&
      `${person.lines.length ? "Every other" : "Every"} ${noun} that you may get has the score 0, and no chance. `,
    person.forbidden.length > 0 && [
      "Not allowed for you: ",
      someOf(person.forbidden, (o) => objectName(found, o)),
      ". ",
    ],
    person.demand !== null &&
      person.demand !== 1n &&
      `You get up to ${counted(person.demand, "item")}.`,
  ];
  fill(
    byId("person"),
    element("h3", agentName(found, agent)),
    element("p", comparison(found, person)),
    tableOf("Your chances and scores", lines),
    others.length > 0 && element("details", element("summary", rest), tableOf(rest, others)),
    notes.some(Boolean) && element("p.note", notes),
    element(
      "p.caveat",
      element("b", "Are these the preferences that you gave?"),
      " A higher score means that you want it more. Only you can check this: if they are wrong, tell the organiser.",
    ),
  );
}

function lineRow(found, { object, score, chance, allowed }) {
  const shown = chance.top
    ? [percent(chance), " ", element("small", shortFraction(chance))]
    : "no chance";
  const row =
    object === undefined
      ? tableRow(element("i", "Nothing"), shown, "")
      : tableRow(objectName(found, object), shown, allowed ? decimal(score) : "not allowed");
  row.classList.toggle("none", !chance.top);
  return row;
}

function comparison(found, { value, rival }) {
  const own = `By your scores, your chances are worth ${roughly(value)} on average. `;
  if (!rival) return own;
  const [other, order] = [agentName(found, rival.agent), compare(value, rival.value)];
  if (order < 0) {
    const more = roughly(minus(rival.value, value));
    return [
      element("b.failed", "You would rather have someone else’s chances."),
      " ",
      own,
      "Those of ",
      other,
      ` would be worth ${more} more.`,
    ];
  }
  const theirs = order
    ? ["The next best, those of ", other, `, would be worth ${roughly(rival.value)}.`]
    : ["Those of ", other, " would be worth the same."];
  return [element("b.passed", "Nobody’s chances would suit you better."), " ", own, theirs];
}
