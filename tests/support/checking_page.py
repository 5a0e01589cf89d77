"""The checking page in a browser: its controls, and its worker without them."""

import base64
import json

from browser import set_screen

_ASK = """
const [files, done] = arguments;
const checker = new Checker(() => {});
(async () => {
  const answers = [];
  for (const [data, draws] of files) {
    const file = new Blob([Uint8Array.from(atob(data), (c) => c.charCodeAt(0))]);
    const { verdict, sha256, drawable, failed } = await checker.ask("check", { file });
    const drawn = [];
    for (const [seed, balanced] of draws) drawn.push(await checker.ask("draw", { seed, balanced }));
    answers.push({ verdict, sha256, drawable, failed, drawn });
  }
  checker.stop();
  return answers;
})().then(done, (error) => done(String(error)));
"""
_SECONDS = 120  # only so that a page that hangs fails


def as_bytes(document):
    return document if isinstance(document, bytes) else json.dumps(document).encode()


class CheckingPage:
    def __init__(self, session, path):
        self.session, self.path = session, path
        session.set_script_timeout(_SECONDS)

    def open(self, width=1200):
        set_screen(self.session, width, 800)
        self.session.get(self.path.as_uri())
        return self

    def answers(self, files):
        """For each (document, draws), where a draw is (seed, balanced)."""
        coded = [(base64.b64encode(as_bytes(file)).decode(), draws) for file, draws in files]
        answers = self.session.execute_async_script(_ASK, coded)
        assert isinstance(answers, list), answers
        return answers

    def in_core(self, code, *arguments):
        core = self.session.execute_script("return document.getElementById('core').textContent")
        return self.session.execute_script(f"let onmessage;\n{core}\n{code}", *arguments)

    def __getitem__(self, selector):
        return self.session.find_element("css selector", selector)

    def wait_until(self, condition):
        from selenium.webdriver.support.ui import WebDriverWait

        return WebDriverWait(self.session, _SECONDS, 0.02).until(lambda _: condition())

    def wait_for(self, selector):
        return self.wait_until(lambda: self[selector])

    def choose(self, path):
        """Gives the verdict."""
        self["#solution"].send_keys(str(path))
        return self.wait_for("#verdict[data-verdict]").get_attribute("data-verdict")

    def type(self, selector, text):
        """As if pasted over what is there, which is quicker than a key at a time."""
        self.session.execute_script("arguments[0].focus(); arguments[0].select()", self[selector])
        self.session.execute_cdp_cmd("Input.insertText", {"text": text})

    def draw(self, seed):
        self.type("#seed", seed)
        self["#seed"].send_keys("\n")
        self.wait_for("#own-result > *")

    def rows(self, selector):
        script = """return [...document.querySelectorAll(arguments[0] + " tbody tr")]
            .map((row) => [...row.cells].map((cell) => cell.textContent.trim()))"""
        return self.session.execute_script(script, selector)
