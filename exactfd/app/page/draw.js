// Step 5: a saved or a new lottery, the seed, and who gets what.

function drawStep(view) {
  const chooser = fileField(
    "solution",
    [h("b", "Choose the lottery file, or drop it here."), " Its name is like solution.json."],
    ".large",
  );
  return [
    title(view.found ? "Draw" : "Check a saved lottery, and draw"),
    view.opened
      ? verdictBox(view)
      : view.found && h("p.sizes", `The lottery that you have just made, for ${view.found.sizes}.`),
    view.found && seedForm(view),
    view.drawn && result(view.drawn),
    view.found ? h("details#other", h("summary", "Open another lottery file"), chooser) : chooser,
    view.opened &&
      view.has_own &&
      button(
        "close-file",
        "Back to the lottery that you have just made",
        (id) => act(id, "close_file"),
        ".quiet",
      ),
  ];
}

function verdictBox({ opened, found: lottery }) {
  const heading = lottery
    ? `The lottery passes ${opened.passes ? "every check" : "in part"}`
    : opened.passes
      ? "This file proves that no lottery can do everything"
      : "This file does not pass";
  return h(
    "div#verdict",
    { role: "status", "data-verdict": opened.passes ? "holds" : "refuted" },
    h("h3", heading),
    h("p.sizes", name(opened.name), lottery && `: ${lottery.sizes}. ${promise(lottery)}`),
    !lottery && [
      h("p", "Nothing can be drawn from it."),
      h("details", h("summary", "The details"), h("pre", opened.verdict)),
    ],
  );
}

function seedForm({ found: lottery, can_balance, drawn }) {
  const onsubmit = async (event) => {
    event.preventDefault();
    await act("seed", "draw", {
      seed: byId("seed").value,
      balanced: Boolean(byId("balanced")?.checked),
    });
    byId(page.error ? "seed" : "result-title").focus();
  };
  const typed = {
    id: "seed",
    type: "text",
    autocomplete: "off",
    spellcheck: "false",
    ...faulty("seed"),
  };
  return h(
    "form#seed-form",
    { onsubmit },
    h(
      "p",
      "Its fingerprint must be the one that you announced: ",
      h("code#sha256", lottery.sha256),
    ),
    h("label.asking", { for: "seed" }, "The seed, exactly as announced"),
    h("input", drawn ? { ...typed, value: drawn.seed } : typed),
    errorOf("seed"),
    can_balance &&
      h(
        "label.choice",
        h("input#balanced", { type: "checkbox", ...(drawn && { checked: drawn.balanced }) }),
        "The announcement says that the draw is balanced",
      ),
    h(drawn ? "button#draw-now" : "button#draw-now.next", "Draw"),
  );
}

function result(drawn) {
  const byItem = page.byItem;
  const orders = [
    [false, "By person"],
    [true, "By item"],
  ];
  const reorder = (to) => ((page.byItem = to), render());
  const row = ([first, others]) =>
    h(
      "tr",
      h("th", { scope: "row" }, name(first)),
      h("td", others.length ? joined(others.map(name)) : h("i", byItem ? "nobody" : "nothing")),
    );
  const rows = byItem ? drawn.by_item : drawn.by_person;
  const table = h(
    "table.items",
    byItem ? headings("Item", "Goes to") : headings("Person", "Gets"),
    h("tbody", rows.map(row)),
  );
  const file = byItem ? "by-item" : "by-person";
  return h(
    "section#result-table",
    h("h2#result-title", { tabindex: "-1" }, "Who gets what"),
    h(
      "p",
      `The ${drawn.balanced ? "balanced" : "plain"} draw with the seed `,
      h("code.seed", `"${drawn.seed}"`),
      ".",
      drawn.partition && [" It chose “", name(drawn.partition), "”."],
    ),
    drawn.cautions.map((text) => h("p.caveat", text)),
    radios("listing", "List it", orders, Boolean(byItem), reorder),
    framed("Who gets what", table, rows.length > 14),
    drawn.is_cut && h("p.hint", "These are the first rows. The files have all."),
    h(
      "ul.files",
      h(
        "li",
        fileLink(`${file}.xlsx`),
        h("span", "This list, for a spreadsheet. Ids stay as they are."),
      ),
      h("li", fileLink(`${file}.csv`), h("span", "The same, as plain text.")),
      h(
        "li",
        fileLink("result.html"),
        h("span", "The report with the result in it, to send to everybody."),
      ),
    ),
    h(
      "details#again",
      h("summary", "The command that does the same"),
      commandBoxes(drawn.commands),
    ),
  );
}
