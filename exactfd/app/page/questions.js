// The reader's doubts, as questions. An answer is an edit of the way a file is read.

const ENCODINGS = [
  ["cp1252", "Western European"],
  ["cp1250", "Central European"],
  ["cp1251", "Cyrillic"],
  ["cp1253", "Greek"],
  ["cp1254", "Turkish"],
  ["cp1255", "Hebrew"],
  ["cp1256", "Arabic"],
  ["cp932", "Japanese"],
  ["gb18030", "Chinese"],
  ["cp949", "Korean"],
  ["mac-roman", "Old Mac"],
];

function questions(asked, ofRules) {
  if (!asked.length) return null;
  const title = asked[0].stops ? "This must be settled first" : counted(asked.length, "question");
  return h(
    "section#questions",
    { "aria-labelledby": "questions-title" },
    h("h2#questions-title", { tabindex: "-1" }, title),
    asked.map((one, k) => question(one, `question-${k}`, ofRules)),
  );
}

function question({ doubt, text, answers, stops, keep }, id, ofRules) {
  const answered = (request) => request.then(focusOnQuestions);
  const give = (control, edit) => answered(act(control, "edit", { edit, of_rules: ofRules }));
  const offered = answers.map((one, k) => answer(one, `${id}-${k}`, give));
  const accept = (control) => answered(act(control, "keep", { doubt }));
  const remedy = page.view.table
    ? "Change what a row or column is taken for, or correct the file and choose it again."
    : page.view.can_undo
      ? "Undo the last change, or correct the file and choose it again."
      : "Correct the file and choose it again, or choose another.";
  return h(
    `div.question${stops ? ".stops" : ""}`,
    { id, role: "group", "aria-labelledby": `${id}-text` },
    h("p", { id: `${id}-text` }, text),
    h("div.answers", offered, keep && button(`${id}-keep`, "That is right", accept)),
    stops && !answers.length && h("p.hint", remedy),
  );
}

function answer({ label, edit, blanks }, id, give) {
  if (edit.encoding) {
    const options = [["", "Read the letters as…"], ...ENCODINGS];
    return list(id, "The file's alphabet", options, "", (encoding) => give(id, { encoding }));
  }
  if (!blanks.length) return button(id, label, () => give(id, edit));
  const typed = () => blanks.map((word, k) => [word, byId(`${id}-${k}`).value]);
  const scale = () => ({ ...edit.scale, ...Object.fromEntries(typed()) });
  const onsubmit = (event) => (event.preventDefault(), give(id, { scale: scale() }));
  return h(
    "form.scale",
    { onsubmit },
    h("p.hint", "Give each a number, higher for better, or write “forbidden”."),
    blanks.map((word, k) => wordField(`${id}-${k}`, word)),
    h("button", { id }, "Use these scores"),
    errorOf(id),
  );
}

function wordField(id, word, value, onchange) {
  const given = value === undefined ? {} : { value, onchange: (e) => onchange(e.target.value, id) };
  return h(
    "label.word",
    name(word),
    h("input.short", { id, type: "text", ...given, ...faulty(id) }),
  );
}

/** The button that was pressed is gone, so the keyboard moves on to what is next. */
function focusOnQuestions() {
  if (!page.error) (byId("questions-title") ?? byId("settled") ?? byId("title")).focus();
}

/** For a step's main button, which needs every field accepted and every question answered. */
async function unlessQuestions(id, action) {
  await page.queue;
  const refused = document.querySelector("input[type=text][aria-invalid]");
  if (refused) return refused.focus();
  await act(id, action);
  if (page.error) byId("questions-title")?.focus();
}
