// Step 2: seats, and the other rules.

const rule = (id, change) => act(id, "edit", { edit: change, of_rules: true });

function rulesStep(view) {
  const isAssignment = view.kind === "assignment";
  return [
    title(isAssignment ? "Set the seats and rules" : "Set the rules"),
    h(
      "p.sizes",
      isAssignment ? "A seat is room for one person." : "Every item will go to exactly one person.",
    ),
    questions(view.questions, true),
    isAssignment && seatsSection(view),
    view.kind !== "partitions" && otherRules(view, isAssignment),
    view.impossible && h("p#impossible.error", { role: "alert" }, view.impossible),
    h(
      "div.onward",
      nextButton("solve", view.open.lottery ? "Back to the lottery" : "Find the lottery", (id) =>
        unlessQuestions(id, "solve"),
      ),
      undoButton(view),
    ),
  ];
}

function seatsSection(view) {
  const fromFile = view.files.capacities;
  const set = (what, items) => (count, id) =>
    act(id, "counts", {
      what,
      counts: Object.fromEntries(items.map((item) => [item, count.trim()])),
    });
  const cell = (what, { item, name: shown, [what]: count }, k) =>
    fromFile
      ? grouped(count)
      : textField(`${what}-${k}`, `${what} of ${shown}`, count, set(what, [item]), {
          short: "count",
          unseen: true,
        });
  const drop = (item) => (id) => act(id, "remove_item", { item });
  const row = (one, k) =>
    h(
      "tr",
      h(
        "th",
        { scope: "row" },
        name(one.name),
        one.added && !fromFile && button(`drop-${k}`, "Remove", drop(one.item), ".quiet"),
      ),
      h("td", grouped(one.fans)),
      h("td", cell("seats", one, k)),
      h("td", cell("minimum", one, k)),
    );
  const table = h(
    "table.items.seats",
    headings("Item", "Favourite of", "Seats", "Minimum"),
    h("tbody", view.items.map(row)),
  );
  const same = view.items.every(({ seats }) => seats === view.items[0].seats);
  const every = view.items.map(({ item }) => item);
  const all = (count, id) => (count.trim() ? set("seats", every)(count, id) : send(id, "view"));
  const add = async (text, id) => {
    await (text.trim() ? act(id, "add_item", { item: text.trim() }) : send(id, "view"));
    if (!page.error) byId(id).value = "";
  };
  return h(
    "section#seats",
    h("h2#settled", { tabindex: "-1" }, "Seats"),
    supply(view),
    !fromFile &&
      view.count === view.items.length &&
      textField(
        "all-seats",
        "The same number for every item",
        same ? view.items[0].seats : "",
        all,
        { short: "count" },
      ),
    framed("Seats", table, view.items.length > 12),
    view.count > view.items.length &&
      h(
        "p.hint",
        `These are the first of ${grouped(view.count)} items. Give their seats in a file.`,
      ),
    !fromFile &&
      view.can_add &&
      textField("new-item", "Add an item that nobody named", "", add, {
        hint: "Type its name, and press Enter.",
      }),
    ruleFile(view, "capacities", "Or take the seats from a file"),
  );
}

function supply({ wanted, seats, demand }) {
  const short = wanted - seats;
  const counts = `${counted(seats, "seat")} for ${counted(wanted, "place")} wanted. `;
  return h(
    `p#supply.${short > 0 ? "failed" : "enough"}`,
    { role: "status" },
    h("b", short > 0 ? "Too few seats: " : "Enough seats: "),
    counts,
    short > 0 &&
      `You can go on, but ${demand === 1 ? `${counted(short, "person", "people")} will get nothing` : "some people will get fewer items"}. The lottery decides who.`,
  );
}

function otherRules(view, isAssignment) {
  const unlisted = [
    [false, "Yes, as a last resort"],
    [true, "No, never. This can leave no fair lottery"],
  ];
  const forbid = (to, id) => rule(id, { unlisted: to ? "forbidden" : "zero" });
  const demand = (text, id) => rule(id, { demand: text.trim() });
  const others = Object.keys(view.files).filter((option) => option !== "capacities");
  return h(
    "section#other-rules",
    h("h2", "Rules"),
    isAssignment &&
      view.demand !== null &&
      textField("demand", "How many items does each person get?", view.demand, demand, {
        short: "count",
      }),
    isAssignment &&
      view.demand !== null &&
      tickBox("optional", "That is a limit: people may get fewer", view.optional, (to, id) =>
        rule(id, { optional: to }),
      ),
    radios(
      "unlisted",
      "May somebody get an item that they left out or left empty?",
      unlisted,
      view.unlisted,
      forbid,
    ),
    h(
      "details#more-rules",
      { open: others.some((option) => view.files[option]) },
      h("summary", "More rules, from files"),
      others.map((option) => ruleFile(view, option)),
      view.clashes &&
        tickBox(
          "merge",
          "Treat clashes that cross as one, which is stricter",
          view.merged,
          (to, id) => rule(id, { merge_clashes: to }),
        ),
    ),
    view.rules.length > 0 && [
      h("h3", "The rules in force"),
      h(
        "ul#in-force",
        view.rules.map((line) => h("li", line)),
      ),
    ],
  );
}

function ruleFile({ files, file_labels }, option, offer) {
  const [label, holds] = file_labels[option];
  if (!files[option]) return fileField(option, [h("b", `${offer ?? label}. `), holds]);
  const remove = (id) => act(id, "remove", { option }).then(() => byId(`file-${option}`)?.focus());
  const text = h("span", h("b", `${label}: `), name(files[option]));
  return h(
    "div.chosen",
    { "data-slot": option },
    text,
    button(`remove-${option}`, "Remove this file", remove, ".quiet"),
  );
}
