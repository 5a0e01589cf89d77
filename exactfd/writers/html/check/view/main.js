// The page's state, and what each control does to it.

const STEPS = {
  file: "Reading the file",
  instance: "Reading the scores",
  envy: "Comparing everybody’s chances",
  certificate: "Checking the proof",
  draw: "Drawing",
};

/** All that belongs to the chosen file: {checker, found, plainNames, agent, drawn, drawing}. */
let state = {};

function showProgress(step, part) {
  const box = byId(step === "draw" ? "drawing" : "checking");
  box.querySelector("span").textContent = `${STEPS[step]}…`;
  box.querySelector("progress").value = part;
}

function reset() {
  state.checker?.stop();
  state = { agent: null, drawn: null, drawing: null };
  delete byId("verdict").dataset.verdict;
  for (const id of ["verdict", "person", "own-result"]) fill(byId(id));
  for (const id of ["checking", "drawing", "same-file", "you", "draw", "everyone", "welfare-claim"])
    byId(id).hidden = true;
}

async function checkFile() {
  reset();
  const [file] = byId("solution").files;
  if (!file) return;
  byId("checking").hidden = false;
  showProgress("file", 0);
  try {
    state.checker = new Checker(showProgress);
    state.found = await state.checker.ask("check", { file });
    if (state.found.verdict !== "malformed") showSteps(state.found);
    showVerdict(state.found, file.name);
  } catch (error) {
    showBreakdown(error);
  }
  byId("checking").hidden = true;
}

function showSteps(found) {
  showFingerprint(found);
  showRules(found);
  byId("same-file").hidden = false;
  byId("you").hidden = !found.hasChances;
  byId("draw").hidden = !found.drawable;
  byId("welfare-claim").hidden = !found.claimsWelfare;
  byId("procedure").hidden = found.alwaysBalanced || found.instance.kind === "partitions";
  state.plainNames = found.names.agents.map(plain);
  byId("find").value = "";
  if (found.hasChances) findName();
}

function findName() {
  offerNames(state.found, state.plainNames, choosePerson);
}

async function choosePerson(agent) {
  state.agent = agent;
  if (state.drawn) showOwnResult(state.found, state.drawn, agent);
  if (agent === null) return fill(byId("person"));
  try {
    const person = await state.checker.ask("person", { agent });
    if (state.agent === agent) showPerson(state.found, agent, person);
  } catch (error) {
    fill(byId("person"), element("p.failed", `These chances could not be shown: ${error.message}`));
  }
}

/** A result is never left standing beside another seed or procedure than its own. */
function forgetDraw() {
  state.drawn = state.drawing = null;
  fill(byId("own-result"));
  byId("seed").removeAttribute("aria-invalid");
  byId("everyone").hidden = byId("drawing").hidden = true;
}

async function repeatDraw(event) {
  event.preventDefault();
  forgetDraw();
  const seed = byId("seed").value;
  if (seedFault(seed)) {
    byId("seed").setAttribute("aria-invalid", true);
    return fill(byId("own-result"), element("p.failed", seedFault(seed)));
  }
  const balanced = byId("procedure").hidden ? state.found.alwaysBalanced : byId("balanced").checked;
  const question = (state.drawing = { seed, balanced });
  byId("drawing").hidden = false;
  showProgress("draw", 0);
  try {
    const answer = await state.checker.ask("draw", question);
    if (state.drawing !== question) return;
    state.drawn = { ...question, ...answer };
    showOwnResult(state.found, state.drawn, state.agent);
    listResults();
  } catch (error) {
    fill(
      byId("own-result"),
      element("p.failed", `The draw could not be finished: ${error.message}`),
    );
  }
  byId("drawing").hidden = true;
}

function listResults() {
  showEveryResult(state.found, state.drawn, byId("by-item").checked);
  byId("everyone").hidden = false;
}

function dropFile(event) {
  if (!event.dataTransfer.types.includes("Files")) return;
  event.preventDefault();
  if (event.type !== "drop") return;
  byId("solution").files = event.dataTransfer.files;
  checkFile();
}

byId("solution").addEventListener("change", checkFile);
byId("stop").addEventListener("click", () => {
  byId("solution").value = "";
  reset();
  byId("solution").focus();
});
byId("announced").addEventListener("input", compareFingerprints);
byId("find").addEventListener("input", findName);
byId("draw-form").addEventListener("input", forgetDraw);
byId("draw-form").addEventListener("submit", repeatDraw);
byId("order").addEventListener("change", listResults);
addEventListener("dragover", dropFile);
addEventListener("drop", dropFile);
byId("no-script").hidden = true;
byId("chooser").hidden = false;
checkFile(); // a browser may restore the choice after a reload
