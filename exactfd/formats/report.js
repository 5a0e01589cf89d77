"use strict";
// Finding a name, and unfolding for print. The page is complete without either.
const plain = (text) => text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase().trim();
const tables = [...document.querySelectorAll("table.agents")].map((t) => [...t.tBodies[0].rows]);
const names = tables[0].map((row) => plain(row.cells[0].textContent));
const input = document.getElementById("find");

function filter() {
  const words = plain(input.value).split(/\s+/);
  const shown = names.map((name) => words.every((word) => name.includes(word)));
  for (const rows of tables) {
    rows.forEach((row, i) => row.toggleAttribute("hidden", !shown[i]));
  }
  const count = shown.filter(Boolean).length;
  document.getElementById("found").value =
    !words[0] ? "" : count ? `${count} of ${names.length}` : "No such name";
}

input.addEventListener("input", filter);
document.getElementById("finder").hidden = names.length <= 10;
addEventListener("beforeprint", () => {
  for (const details of document.querySelectorAll("details")) details.open = true;
});
