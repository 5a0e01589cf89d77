// Building the page. Whatever comes from a file reaches it as a text node, never as HTML.

const ROWS_AT_ONCE = 1000;
const SHORT_TABLE = 14; // rows; a longer table scrolls within a frame
const NAMES_IN_A_SENTENCE = 8;

const byId = (id) => document.getElementById(id);

/** `tag` may have classes, as in "p.note". Children are text, elements, or lists of those. */
function element(tag, ...children) {
  const [name, ...classes] = tag.split(".");
  const made = document.createElement(name);
  made.classList.add(...classes);
  return fill(made, children);
}

function fill(parent, ...children) {
  parent.replaceChildren();
  for (const child of children.flat(Infinity)) if (child) parent.append(child);
  return parent;
}

function button(label, onclick) {
  return Object.assign(element("button", label), { type: "button", onclick });
}

/** A name without a letter needs its noun, or it reads as a number. */
const named = (name, noun) => element("bdi", /\p{L}/u.test(name) ? "" : `${noun} `, legible(name));

const agentName = ({ names }, i) => named(names.agents[i], "Person");

function objectName({ names, instance }, o) {
  if (instance.kind !== "partitions") return named(names.objects[o], "Item");
  return [
    named(names.partitions[Math.floor(o / instance.n)], "Split"),
    ": ",
    named(names.objects[o], "Share"),
  ];
}

const joined = (parts) => parts.map((part, k) => [k ? ", " : "", part]);

function someOf(values, nameOf) {
  const rest = values.length - NAMES_IN_A_SENTENCE;
  return [
    joined(values.slice(0, NAMES_IN_A_SENTENCE).map(nameOf)),
    rest > 0 && ` and ${grouped(rest)} more`,
  ];
}

function tableRow(heading, ...cells) {
  const first = Object.assign(element("th", heading), { scope: "row" });
  return element(
    "tr",
    first,
    cells.map((cell) => element("td", cell)),
  );
}

/** `rowOf` makes the row for one of the `values`. Later rows are made only when they are asked for. */
function table(label, headings, values, rowOf) {
  const head = element(
    "tr",
    headings.map((text) => Object.assign(element("th", text), { scope: "col" })),
  );
  const body = element("tbody");
  const frame = element(`div.scroll${values.length > SHORT_TABLE ? ".long" : ""}`);
  const more = button("", () => {
    addRows();
    if (more.hidden) frame.focus();
  });
  function addRows() {
    body.append(
      ...values
        .slice(body.rows.length, body.rows.length + ROWS_AT_ONCE)
        .map((value) => rowOf(value)),
    );
    more.textContent = `Show more (${grouped(values.length - body.rows.length)} left)`;
    more.hidden = body.rows.length === values.length;
  }
  addRows();
  frame.tabIndex = 0;
  frame.setAttribute("role", "region");
  frame.setAttribute("aria-label", label);
  return [fill(frame, element("table.items", element("thead", head), body)), more];
}
