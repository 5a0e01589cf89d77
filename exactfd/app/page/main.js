// Talking to the app, and showing the step that it answers with. The app holds all that matters,
// and the address has the step, so going back and reloading lose nothing.

const STEPS = {
  preferences: ["Preferences", preferencesStep],
  rules: ["Seats and rules", rulesStep],
  lottery: ["Lottery", lotteryStep],
  publish: ["Publish", publishStep],
  draw: ["Draw", drawStep],
};
const SECRET = new URLSearchParams(location.search).get("secret");
const GONE = "The app does not answer. If it was closed, start it again, and use the new link.";
const STALE = "Something was changed in another tab. Look this over, and then try again.";
const POLL = 400; // milliseconds between looks at a search

/** `error` is {id, text}, `rows` the page of the user's table, and `seen` the last revision. */
const page = {
  view: null,
  error: null,
  rows: null,
  seen: null,
  byItem: false,
  queue: Promise.resolve(),
  waiting: 0,
};

const address = (path, query) => `/${path}?${new URLSearchParams({ ...query, secret: SECRET })}`;
const title = (text) => h("h1#title", { tabindex: "-1" }, text);
const say = (text) => (byId("said").textContent = text);
const focusOnTitle = () => page.error || (byId("title").focus(), scrollTo(0, 0));
const go = (step) => (location.hash = step);

/** Requests go one at a time and in order. `id` is the control beside which an error belongs. */
function send(id, path, body, query = {}) {
  document.body.toggleAttribute("data-busy", ++page.waiting > 0);
  page.queue = page.queue.then(async () => {
    const step = location.hash.slice(1);
    const where = {
      ...query,
      seen: page.seen,
      ...(step && { step }),
      ...(page.rows !== null && { page: page.rows }),
    };
    let answer;
    try {
      const response = await fetch(address(path, where), {
        method: body === undefined ? "GET" : "POST",
        body,
      });
      answer = await response.json();
    } catch {
      answer = { error: GONE };
    }
    document.body.toggleAttribute("data-busy", --page.waiting > 0);
    if (id || answer.error) page.error = answer.error ? { id, text: answer.error } : null;
    if (answer.error) return render();
    page.seen = answer.revision;
    if (answer.stale) page.error = { id: null, text: STALE };
    if (step === location.hash.slice(1)) show(answer, path !== "view");
    if (answer.stale) byId("trouble")?.focus();
  });
  return page.queue;
}

const act = (id, action, fields) => send(id, "do", JSON.stringify({ action, ...fields }));

async function upload(slot, file, id) {
  if (!file) return;
  if (file.size > Number(document.body.dataset.limit)) {
    page.error = {
      id,
      text: `The file is past the app’s limit of ${document.body.dataset.limit / 2 ** 20} MiB.`,
    };
    return render();
  }
  say(`Reading ${file.name}`);
  page.rows = null;
  await send(id, "upload", file, { slot, name: file.name });
  if (slot === "preferences" || slot === "solution") focusOnTitle();
  else focusOnQuestions();
}

function show(view, byAction) {
  const [before, heading] = [page.view, byId("title")?.textContent];
  page.view = view;
  if (location.hash !== `#${view.step}`)
    history[byAction ? "pushState" : "replaceState"](null, "", `#${view.step}`);
  render();
  if (
    before &&
    (before.step !== view.step ||
      (view.step === "lottery" && heading !== byId("title").textContent))
  )
    focusOnTitle();
  clearTimeout(page.poll);
  if (view.running) page.poll = setTimeout(() => send(null, "view"), POLL);
}

function navigation({ step, open }) {
  const one = ([key, [label]], k) => {
    const text = [h("span.number", k + 1), h("span.label", label)];
    const current = key === step && "step";
    return h(
      "li",
      open[key]
        ? h("a", { href: `#${key}`, "aria-current": current }, text)
        : h("span.closed", text),
    );
  };
  return h("nav", { "aria-label": "Steps" }, h("ol", Object.entries(STEPS).map(one)));
}

function render() {
  const { view, error } = page;
  const step = view && h(`div#step-${view.step}`, STEPS[view.step][1](view));
  const isPlaced = error && step?.querySelector(".error[id$=-error]");
  const general =
    error && !isPlaced && h("p#trouble.error", { role: "alert", tabindex: "-1" }, error.text);
  const next = h("div#app", view && navigation(view), general, step);
  const focused = document.activeElement;
  if (byId("app").given) patch(byId("app"), next);
  else byId("app").replaceWith(next);
  if (focused && !focused.isConnected) {
    (byId(focused.id) ?? byId("settled") ?? byId("title"))?.focus({ preventScroll: true });
  }
  document.title = `${byId("title")?.textContent ?? "Not connected"} – exactfd`;
}

/** A file that is dropped beside its place goes to the step's first. */
function dropFile(event) {
  if (!event.dataTransfer.types.includes("Files")) return;
  event.preventDefault();
  const slot = (event.target.closest?.("[data-slot]") ?? document.querySelector("[data-slot]"))
    ?.dataset.slot;
  if (event.type === "drop" && slot) upload(slot, event.dataTransfer.files[0], `file-${slot}`);
}

addEventListener("dragover", dropFile);
addEventListener("drop", dropFile);
addEventListener("hashchange", () => ((page.error = null), send(null, "view")));
addEventListener("visibilitychange", () => document.hidden || send(null, "view"));
send(null, "view");
