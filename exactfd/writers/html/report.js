"use strict";
// Finding a name. The page is complete without it.
const plain = (text) => text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase().trim();
const tables = [...document.querySelectorAll("table.agents")].map((t) => [...t.tBodies[0].rows]);
const names = tables[0].map((row) => plain(row.cells[0].textContent));
const input = document.getElementById("find");
const FEW = 10;

function matches(query) {
  const words = query.split(/\s+/);
  const found = names.map((name) => words.every((word) => name.includes(word)));
  // A whole name, such as the id 12, must not drown among those that contain it.
  const drowned = query && names.includes(query) && found.filter(Boolean).length > FEW;
  return drowned ? names.map((name) => name === query) : found;
}

// Leaves only the columns in which one of these rows has a chance; with no rows, all of them.
function narrow(table, rows) {
  for (const cell of table.querySelectorAll("td[hidden], th[hidden]")) cell.hidden = false;
  const head = table.tHead.rows[0];
  for (let j = 1; rows.length && j < head.cells.length; j++) {
    if (rows.every((row) => !row.cells[j].className)) {
      for (const row of [head, ...rows]) row.cells[j].hidden = true;
    }
  }
}

function filter() {
  const query = plain(input.value);
  const shown = matches(query);
  const count = shown.filter(Boolean).length;
  for (const rows of tables) {
    rows.forEach((row, i) => row.toggleAttribute("hidden", !shown[i]));
  }
  const few = Boolean(query) && count <= FEW;
  const wide = document.querySelector("table.tight");
  if (wide) narrow(wide, few ? [...wide.tBodies[0].rows].filter((row) => !row.hidden) : []);
  document.body.classList.toggle("searching", Boolean(query));
  document.body.classList.toggle("found-few", few);
  document.getElementById("found").value =
    !query ? "" : count ? `${count} of ${names.length}` : "No such name";
}

input.addEventListener("input", filter);
document.getElementById("finder").hidden = names.length <= FEW;
