"""The arguments that a program gets from a line: by running sh, and by the rules of Windows."""

import os
import re
import subprocess

VARIABLES = {"PATH": "C:\\Windows", "a": "oops"}


def by_sh(line, shell="sh"):
    done = subprocess.run([shell, "-c", f"printf '%s\\0' {line}"], capture_output=True, check=True)
    return [os.fsdecode(word) for word in done.stdout.split(b"\0")[:-1]]


def by_cmd(line):
    """At the prompt, cmd.exe fills in the variables that exist, and passes on all quotes."""
    for name, value in VARIABLES.items():
        line = re.sub(f"%{name}(:[^%]*)?%", lambda _, value=value: value, line, flags=re.I)
    for outside in line.split('"')[::2]:
        assert not re.search(r"[&|<>^()]", outside), f"cmd.exe acts on {outside}"
    return _by_c_runtime(line)


def _by_c_runtime(line):
    """How a program on Windows splits its command line."""
    words, word, inside, k = [], None, False, 0
    while k < len(line):
        if quote := re.match(r'(\\*)"', line[k:]):
            pairs, is_escaped = divmod(len(quote[1]), 2)
            word, k = (word or "") + "\\" * pairs, k + quote.end()
            if is_escaped:
                word += '"'
            elif inside and line[k : k + 1] == '"':
                word, k = word + '"', k + 1
            else:
                inside = not inside
        elif line[k] in " \t" and not inside:
            words, word, k = words + [word] * (word is not None), None, k + 1
        else:
            word, k = (word or "") + line[k], k + 1
    return words + [word] * (word is not None)


def by_powershell(line):
    """Version 5.1, which hands its words on with quotes around a space, and escapes nothing."""
    assert not re.search(r"[`“”„]", line), "PowerShell has these for escapes and quotes"
    words = []
    # A word that starts with a quote ends with the closing one.
    for token in re.findall(r'"(?:[^"]|"")*"|(?:[^ "]|"(?:[^"]|"")*")+', line):
        assert not re.match(r"-[^-].*[.:]", token), f"PowerShell splits {token}"
        word = ""
        for inside, bare in re.findall(r'"((?:[^"]|"")*)"|([^"]+)', token):
            assert not re.search(r"\$[\w$({?^:]", inside), f"PowerShell expands {inside}"
            assert re.fullmatch(r"[\w./\\:=-]*", bare), f"PowerShell acts on {bare}"
            word += inside.replace('""', '"') + bare
        words.append(f'"{word}"' if " " in word else word)
    return _by_c_runtime(" ".join(words))
