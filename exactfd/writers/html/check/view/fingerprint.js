// The file's SHA-256, and whether it is the announced one.

function showFingerprint({ sha256 }) {
  byId("sha256").textContent = sha256;
  compareFingerprints();
}

/** A whole sentence of the announcement may be pasted, and spaces or line breaks within the code. */
function compareFingerprints() {
  const typed = byId("announced").value.toLowerCase();
  const code = (/\b[0-9a-f]{64}\b/.exec(typed) ??
    /^[0-9a-f]{64}$/.exec(typed.replace(/\s/g, "")))?.[0];
  let result =
    typed.trim() &&
    element(
      "span",
      "That is not a whole fingerprint. It has 64 characters, from 0 to 9 and a to f.",
    );
  if (code === byId("sha256").textContent)
    result = element("b.passed", "They match. This is the announced file.");
  else if (code)
    result = element(
      "b.failed",
      "They differ. This is not the announced file, so ask the organiser for that one.",
    );
  fill(byId("match"), result);
}
