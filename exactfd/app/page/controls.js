// The controls that every step uses. Each shows its own error, by its id.

/** The last request's error, if the control with this id made it. */
const errorOf = (id) =>
  page.error?.id === id && h("p.error", { id: `${id}-error`, role: "alert" }, page.error.text);

const faulty = (id) =>
  page.error?.id === id ? { "aria-invalid": "true", "aria-describedby": `${id}-error` } : {};

const button = (id, label, onclick, style = "") => [
  h(`button${style}`, { id, type: "button", onclick: () => onclick(id) }, label),
  errorOf(id),
];

const nextButton = (id, label, onclick) => button(id, label, onclick, ".next");

function textField(id, label, value, onchange, { hint, short, unseen } = {}) {
  const input = h(`input${short ? ".short" : ""}`, {
    id,
    type: "text",
    value,
    autocomplete: "off",
    spellcheck: "false",
    inputmode: short === "count" && "numeric",
    "aria-label": unseen && label,
    "aria-describedby": hint && `${id}-hint`,
    onchange: onchange && ((event) => onchange(event.target.value, id)),
    ...faulty(id),
  });
  if (unseen) return [input, errorOf(id)];
  const help = hint && h("p.hint", { id: `${id}-hint` }, hint);
  return h("div.field", h("label.asking", { for: id }, label), help, input, errorOf(id));
}

const tickBox = (id, label, checked, onchange) => [
  h(
    "label.choice",
    h("input", {
      id,
      type: "checkbox",
      checked,
      onchange: (e) => onchange?.(e.target.checked, id),
    }),
    h("span", label),
  ),
  errorOf(id),
];

/** `options` are [value, label]. */
function radios(id, legend, options, chosen, onchange) {
  const one = ([value, label], k) => {
    const given = { id: `${id}-${k}`, type: "radio", name: id, checked: value === chosen };
    return h(
      "label.choice",
      h("input", { ...given, onchange: () => onchange(value, id) }),
      h("span", label),
    );
  };
  return h("fieldset", { id }, h("legend.asking", legend), options.map(one), errorOf(id));
}

function list(id, label, options, chosen, onchange) {
  const each = options.map(([value, text]) => h("option", { value }, text));
  const given = { id, value: chosen, "aria-label": label, ...faulty(id) };
  return [
    h("select", { ...given, onchange: (e) => onchange(e.target.value, id) }, each),
    errorOf(id),
  ];
}

/** A place to choose or drop a file. */
function fileField(slot, label, style = "") {
  const id = `file-${slot}`;
  const onchange = ({ target }) => {
    upload(slot, target.files[0], id);
    target.value = "";
  };
  const input = h("input", { id, type: "file", onchange, ...faulty(id) });
  return h(
    `div.dropping${style}`,
    { "data-slot": slot },
    h("label", { for: id }, label),
    input,
    errorOf(id),
  );
}

const fileLink = (file, label = file) =>
  h("a.download", { href: address("file", { name: file }), download: true }, label);

function copyable(id, label, text) {
  const copy = async () => {
    const worked = await navigator.clipboard?.writeText(text).then(
      () => true,
      () => false,
    );
    if (!worked) getSelection().selectAllChildren(byId(id));
    byId(`${id}-copy`).textContent = worked ? "Copied" : "Selected: now copy it";
    say(byId(`${id}-copy`).textContent);
  };
  return [h("pre", { id }, h("code", text)), button(`${id}-copy`, label, copy)];
}

/** A command: once if all shells take it alike, and else under the names of those that do. */
function commandBoxes(commands) {
  return Object.entries(commands).map(([shells, text], k) => [
    shells && h("p", `${shells}:`),
    copyable(k ? `command-${k}` : "command", "Copy the command", text),
  ]);
}

/** A table in a frame that scrolls by itself, from the keyboard too. */
function framed(label, table, long) {
  const given = { role: "region", tabindex: "0", "aria-label": label };
  return h(`div.scroll${long ? ".long" : ""}`, given, table);
}

const headings = (...texts) =>
  h(
    "thead",
    h(
      "tr",
      texts.map((text) => h("th", { scope: "col" }, text)),
    ),
  );

const undoButton = (view) =>
  view.can_undo && button("undo", "Undo the last change", (id) => act(id, "undo"), ".quiet");
