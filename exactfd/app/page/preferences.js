// Step 1: the user's table, how it is read, and their confirmation.

const COLUMN_ROLES = {
  name: "Name",
  id: "Id or e-mail",
  item: "An item",
  ticks: "Ticked items",
  value: "Score",
  demand: "How many they get",
  seats: "Seats",
  minimum: "Minimum",
  forbidden: "Forbidden items",
  allowed: "Allowed or not",
  ignore: "Not used",
};
const BY_LAYOUT = {
  long: { item: "Item", forbidden: "Forbidden or not" },
  turned: { name: "Item’s name", item: "A person", demand: null, forbidden: null, id: null },
  wide: { seats: null, minimum: null },
};
const LAYOUTS = [
  ["wide", "A column for each item, with scores, ranks or words"],
  ["choices", "Cells that name the items, such as “1st choice”"],
  ["turned", "A row for each item, and a column for each person"],
  ["long", "A row for each pair of a person and an item"],
];
const SCORINGS = [
  ["classes", "Even steps, such as 3, 2, 1"],
  ["harmonic", "The first counts most: 1, 1/2, 1/3"],
  ["own", "My own numbers"],
];
const KINDS = [
  ["assignment", "Places: each person gets one item, or a few"],
  ["division", "Goods or chores: every item goes to somebody"],
];

const edit = (id, change) => act(id, "edit", { edit: change });
const shapeOf = (table) => (table.transpose ? "turned" : table.layout);

function preferencesStep(view) {
  if (!view.file) return start();
  if (!view.table && !view.read) {
    const stuck = h("p.sizes", name(view.file));
    return [
      title("This file cannot be read yet"),
      stuck,
      questions(view.questions, false),
      sources(),
      undoButton(view),
    ];
  }
  return [
    title("Check how your file is read"),
    h("p.sizes", name(view.file), view.read ? `: ${view.read.sizes}` : " cannot be read yet."),
    questions(view.questions, false),
    view.table && tableSection(view.table),
    meaningSection(view),
    view.read && readSection(view.read),
    h(
      "div.onward",
      view.read &&
        nextButton("confirm", "Yes, these are their preferences", (id) =>
          unlessQuestions(id, "confirm"),
        ),
      undoButton(view),
    ),
    h(
      "details.another",
      { id: `another-${view.file}` },
      h("summary", "Start again with another file"),
      sources(),
    ),
  ];
}

function start() {
  return [
    title("Make a fair lottery"),
    h(
      "p.sizes",
      "For places, rooms, courses or chores. Nobody will prefer another’s chances, nothing is wasted, and everybody can check it.",
    ),
    sources(),
    h(
      "p",
      "Have you made a lottery already? ",
      h("a", { href: "#draw" }, "Open it to check it or draw."),
    ),
  ];
}

function sources() {
  const paste = (id) => upload("preferences", new File([byId("cells").value], "pasted.tsv"), id);
  const example = (file) => (id) => act(id, "example", { name: file }).then(focusOnTitle);
  return [
    fileField(
      "preferences",
      [
        h("b", "Choose the file with everybody’s preferences, or drop it here."),
        " A form’s answers or your own table, as CSV or a spreadsheet.",
      ],
      ".large",
    ),
    h(
      "details#pasting",
      h("summary", "Or paste cells from a spreadsheet"),
      h("textarea#cells", {
        rows: 6,
        "aria-label": "Cells, with their headings",
        spellcheck: "false",
      }),
      button("paste", "Read these cells", paste),
    ),
    h(
      "div.answers.examples",
      h("span", "Or try an example:"),
      button("example", "Project places", example("responses")),
      button("example-chores", "Chores", example("chores")),
    ),
  ];
}

function tableSection(table) {
  const [rows, columns] = table.size;
  const cut =
    columns > table.columns.length && ` Only the first ${table.columns.length} columns are shown.`;
  const head = h(
    "thead",
    h(
      "tr",
      h("th", { scope: "col" }, "Row"),
      table.columns.map((column, j) => columnHead(table, column, j)),
    ),
  );
  const body = h(
    "tbody",
    table.rows.map((row) => tableRow(table, row)),
  );
  return h(
    "section#table",
    h("h2#settled", { tabindex: "-1" }, "Your table"),
    h("p", "Above each column is what it is taken for. Change any that is wrong.", cut),
    table.sheet &&
      textField("sheet", "The workbook’s sheet", table.sheet, (sheet, id) => edit(id, { sheet }), {
        hint: "For another, type its name or its number.",
      }),
    framed("Your table", h("table.sheet", head, body), true),
    h("div.answers", paging(table, rows)),
  );
}

function paging({ page: shown, pages, rows }, count) {
  const turn = (to) => (id) => ((page.rows = to), send(id, "view"));
  if (shown === null) {
    return (
      rows.length < count && button("rows", `Show all ${grouped(count)} rows`, turn(0), ".quiet")
    );
  }
  return [
    button("rows", "Show fewer rows", turn(null), ".quiet"),
    shown > 0 && button("earlier", "Earlier rows", turn(shown - 1), ".quiet"),
    shown + 1 < pages && button("later", "Later rows", turn(shown + 1), ".quiet"),
    pages > 1 && h("span.hint", `Page ${shown + 1} of ${pages}`),
  ];
}

const ordinal = (k) =>
  k + (((k % 100) - (k % 10) !== 10 && ["st", "nd", "rd"][(k % 10) - 1]) || "th");
const shownRole = (role) => (["alias", "serial", "title"].includes(role) ? "ignore" : role);
const styleOf = (role) => (["ignore", "id"].includes(shownRole(role)) ? "unread" : "read");

function roleOptions(table) {
  const words = { ...COLUMN_ROLES, ...BY_LAYOUT[shapeOf(table)] };
  const orders = table.columns.map(({ role }) => Number(role.split(":")[1] ?? 0));
  const count = orders.filter(Boolean).length;
  const places = Array.from({ length: Math.max(count, ...orders) + 1 }, (_, k) => [
    `choice:${k + 1}`,
    count === 1 && !k ? "Choices, in order" : `${ordinal(k + 1)} choice`,
  ]);
  return table.roles.flatMap((role) =>
    role === "choice" ? places : words[role] ? [[role, words[role]]] : [],
  );
}

function columnHead(table, { place, heading, role, doubted }, position) {
  const change = (chosen, id) => act(id, "role", { position, role: chosen });
  const label = `${place}${heading && `, ${heading},`} holds`;
  return h(
    `th.${styleOf(role)}${doubted ? ".doubted" : ""}`,
    { scope: "col" },
    h("small", place),
    list(`role-${position}`, label, roleOptions(table), shownRole(role), change),
  );
}

function tableRow(table, { line, role, cells, doubted }) {
  const counts = {
    wide: [
      ["seats", "Seats"],
      ["minimum", "Minimum"],
    ],
    turned: [["demand", "How many"]],
  };
  const options = [
    ["agent", table.transpose ? "Item" : "Person"],
    ["header", "Headings"],
    ...(counts[shapeOf(table)] ?? []),
    ["ignore", "Not used"],
  ];
  const change = (chosen, id) => edit(id, { row: { [line]: chosen } });
  return h(
    `tr.row-${role}${doubted ? ".doubted" : ""}`,
    h(
      "th",
      { scope: "row" },
      h("small", line),
      list(`row-${line}`, `Row ${line} holds`, options, role, change),
    ),
    table.columns.map((column, j) => h(`td.${styleOf(column.role)}`, name(cells[j] ?? ""))),
  );
}

function meaningSection({ table, kind, scoring }) {
  const reshape = (shape, id) =>
    edit(id, { layout: shape === "turned" ? "wide" : shape, transpose: shape === "turned" });
  return h(
    "section#meaning",
    h("h2", "What the answers mean"),
    h(
      "div.columns",
      kind !== "partitions" &&
        radios("kind", "What is handed out?", KINDS, kind, (to, id) => edit(id, { kind: to })),
      table && direction(table),
      scoring && scoringField(scoring),
      table?.scale.length > 0 && scaleField(table.scale),
    ),
    table &&
      h(
        "details#shape",
        h("summary", "The table has another shape"),
        radios("layout", "How are the preferences laid out?", LAYOUTS, shapeOf(table), reshape),
      ),
  );
}

function direction({ layout, ranks, worst_first, scale, columns }) {
  if (layout === "choices") {
    if (columns.some(({ role }) => role === "ticks")) return null;
    const ends = [
      [false, "The first is the favourite"],
      [true, "The last is the favourite"],
    ];
    return radios("direction", "Which choice is best?", ends, worst_first, (to, id) =>
      edit(id, { worst_first: to }),
    );
  }
  const ends = [
    [false, "Higher is better, as with points"],
    [true, "1 is best, as with ranks"],
  ];
  const isWorded = scale.some(([, number]) => number !== "forbidden");
  return (
    !isWorded &&
    radios("ranks", "Which number is best?", ends, ranks, (to, id) => edit(id, { ranks: to }))
  );
}

function scoringField(scoring) {
  const chosen = SCORINGS.some(([value]) => value === scoring) ? scoring : "own";
  const choose = (to, id) => edit(id, { scoring: to === "own" ? "5,3,1" : to });
  const type = (text, id) => edit(id, { scoring: text });
  return h(
    "div",
    radios("scoring", "What is each choice worth?", SCORINGS, chosen, choose),
    chosen === "own" && textField("scores", "From best to worst, with commas", scoring, type),
  );
}

function scaleField(scale) {
  const change = (word) => (number, id) =>
    edit(id, { scale: { ...Object.fromEntries(scale), [word]: number } });
  return h(
    "fieldset.scale",
    h("legend.asking", "What is each answer worth?"),
    scale.map(([word, number], k) => wordField(`word-${k}`, word, number, change(word))),
    scale.map((_, k) => errorOf(`word-${k}`)),
  );
}

function readSection({ people, items, scoring }) {
  return h(
    "section#read",
    h("h2", "Is this right?"),
    items.length > 0 && h("p", h("b", "The items: "), joined(items.map(name), " · ")),
    h(
      "ul.people",
      people.map((person) => h("li", preferencesOf(person))),
    ),
    scoring && h("p.hint", "The numbers in brackets are scores. ", scoring),
  );
}

function preferencesOf({ name: who, classes, rest, barred, more_barred, demand }) {
  const tied = ({ names, more, score }) => {
    const parts = [...names.map(name), ...(more ? [`${grouped(more)} more`] : [])];
    const start = [/\p{L}/u.test(names[0]) ? "" : "item ", joined(parts.slice(0, -1))];
    return [start, parts.length > 1 && " or ", parts.at(-1), h("small", `\u00a0(${score})`)];
  };
  const [best, ...later] = classes.map(tied);
  const alike = classes.length === 1 && !rest && classes[0].names.length > 1;
  return [
    h("b", /\p{L}/u.test(who) ? "" : "Person ", name(who)),
    !best ? " may have nothing" : [" likes ", best, alike ? " equally" : " best"],
    later.map((part) => [", then ", part]),
    rest > 0 ? `, and then ${counted(rest, "other")}.` : ".",
    barred.length > 0 && [
      " Forbidden: ",
      joined(barred.map(name)),
      more_barred ? ` and ${grouped(more_barred)} more.` : ".",
    ],
    demand !== 1 && ` Gets ${counted(demand, "item")}.`,
  ];
}
