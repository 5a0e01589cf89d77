// Step 4: what to send out before the draw, and what to keep.

function publishStep(view) {
  const { choices } = view;
  const set = (key) => (value, id) => act(id, "publish", { [key]: value });
  const file = (fileName, text) => h("li", fileLink(fileName), h("span", text));
  const event =
    "A public event that is still to come and that nobody involved controls, and exactly how its result is written.";
  return [
    title("Publish it before the draw"),
    h(
      "p.sizes",
      "Fix the lottery first, in a way that you cannot change later, such as an e-mail to everybody.",
    ),
    h(
      "section",
      h("h2", "1. Put it in your words"),
      h(
        "div.columns",
        textField("heading", "The report’s title", choices.title, set("title")),
        textField("agent", "What is a person called?", choices.agent, set("agent")),
        textField("item", "What is an item called?", choices.item, set("item")),
      ),
      tickBox("scores", "Show everybody’s scores in the report", choices.scores, set("scores")),
      view.can_balance &&
        tickBox(
          "balanced",
          "Balance the draw, so that what each person gets stays close to what they expect",
          choices.balanced,
          set("balanced"),
        ),
      textField("event", "The seed that decides the draw will be…", choices.event, set("event"), {
        hint: event,
      }),
    ),
    h(
      "section",
      h("h2", "2. Download the three files"),
      h(
        "ul.files",
        file(
          "solution.json",
          "The lottery. You need it for the draw. It has everybody’s name and scores.",
        ),
        file("report.html", "Shows and explains everybody’s chances."),
        file(
          "check.html",
          "Lets anybody check the lottery and repeat the draw, with nothing to install.",
        ),
      ),
      h("p.hint", "The lottery’s fingerprint (SHA-256) is ", h("code#sha256", view.sha256), "."),
    ),
    h(
      "section",
      h("h2", "3. Send them with this announcement"),
      copyable("announcement", "Copy the announcement", view.announcement),
    ),
    h(
      "details#repeat",
      h("summary", "For your records: how this lottery was made"),
      records(view),
    ),
    h(
      "div.onward",
      nextButton("to-draw", "Go on to the draw", (id) => act(id, "close_file")),
    ),
    h(
      "p.hint",
      "If the draw is days away, close the app. Then start it again, and open solution.json.",
    ),
  ];
}

function records({ commands, inputs, needs_plan, stopped_early }) {
  const own = inputs.map((input) => fileLink(`input/${input}`, name(input)));
  return [
    h(
      "p",
      "The plan, ",
      fileLink("plan.json"),
      ", records how your files were read, and your seats and rules.",
    ),
    h(
      "p",
      "In a folder with ",
      joined(needs_plan ? [...own, "the plan"] : own, " and "),
      ", this command solves the same problem:",
    ),
    commandBoxes(commands),
    h(
      "p",
      "On another computer, or after an update, it may find another lottery that is fair too. So keep solution.json, and announce that file or its fingerprint. Your own files do not fix the lottery.",
    ),
    stopped_early &&
      h(
        "p.hint",
        "It searches to the end, so it may find a better lottery than the one at which you stopped.",
      ),
  ];
}
