// The seats and rules that the file states, for comparing with the announcement.

function showRules(found) {
  const { kind, m, capacities, minimums, groups, clashes, optional } = found.instance;
  const items = (listed) => joined(listed.map((j) => objectName(found, j)));
  const limitRow = (name, least, most, ...rest) =>
    tableRow(name, grouped(least), most === null ? "any number" : grouped(most), ...rest);
  const sentences = [
    kind === "division" && "Every item goes to exactly one person.",
    kind === "partitions" && "One way to split is drawn, and each person gets one of its shares.",
    kind === "assignment" &&
      (optional
        ? "People may get fewer items than their limit, even if seats stay empty."
        : "As many places are filled as the rules allow."),
    found.forbiddenPairs > 0 &&
      `In ${counted(found.forbiddenPairs, "case")}, a person is not allowed an item. Yours are listed under your name.`,
    found.scoring && [
      "The file says about the scores: “",
      element("bdi", legible(found.scoring)),
      "”",
    ],
  ];
  fill(
    byId("rule-list"),
    element(
      "ul",
      sentences.filter(Boolean).map((sentence) => element("li", sentence)),
    ),
    kind === "assignment" &&
      table("Seats", ["Item", "At least", "At most"], range(m), (j) =>
        limitRow(objectName(found, j), minimums[j], capacities[j]),
      ),
    groups.length > 0 &&
      table(
        "Groups",
        ["Group", "At least", "At most", "Items"],
        [...groups.entries()],
        ([g, group]) =>
          limitRow(
            named(found.names.groups[g], "Group"),
            group.minimum,
            group.capacity,
            items(group.items),
          ),
      ),
    clashes.length > 0 &&
      table("Clashes", ["Nobody gets two of"], clashes, (clash) => tableRow(items(clash))),
  );
}
