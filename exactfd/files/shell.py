"""Commands for a reader to type: a list of arguments, quoted so that a shell gives it back.

Most arguments can be written in one way for sh, cmd.exe and PowerShell: bare, or in double quotes.
The others are written in one way for sh, and in another for Windows, where cmd.exe would take
single quotes for part of the text.
"""

import os
import re
import sys
from collections.abc import Callable, Sequence

from exactfd.model.text import printable

_SH = "In sh, bash or zsh (macOS and Linux)"
_WINDOWS = "In cmd.exe or PowerShell (Windows)"
_CMD = "In cmd.exe (Windows)"

_BAD_START = ("-", "$", "%")
"""A dash would begin an option. The others need a bare start, for `_for_windows`."""


def option(flag: str, value: str) -> list[str]:
    """The arguments that give this value to an option."""
    return [f"{flag}={value}"] if value.startswith(_BAD_START) else [flag, value]


def file_argument(path: str) -> str:
    """A file's name as an argument that is not taken for an option."""
    return f"./{path}" if path.startswith(_BAD_START) else path


def for_terminal(arguments: Sequence[str]) -> str:
    """The command for the shell in use. Pass it whole, since a remark may follow it."""
    if sys.platform != "win32" or "MSYSTEM" in os.environ:  # which Git Bash sets
        return _joined(arguments, _for_sh)
    command = printable(_joined(arguments, _for_windows))
    return command if _suits_powershell(arguments) else f"{command} (in cmd.exe)"


def for_page(arguments: Sequence[str]) -> dict[str, str]:
    """The command under the shells that it is for, or under "" if it is for all."""
    sh, windows = _joined(arguments, _for_sh), _joined(arguments, _for_windows)
    if sh == windows and _suits_powershell(arguments):
        return {"": sh}
    if printable(windows) != windows:  # cmd.exe cannot spell out what a page cannot show
        return {_SH: sh}
    return {_SH: sh, _WINDOWS if _suits_powershell(arguments) else _CMD: windows}


def _joined(arguments: Sequence[str], quote: Callable[[str], str]) -> str:
    words = []
    for flag, text in map(_flag_and_text, arguments):
        words.append(flag + (text if _is_bare(flag + text) else quote(text)))
    return " ".join(words)


def _flag_and_text(argument: str) -> tuple[str, str]:
    """The start of --flag=text stays outside the quotes."""
    flag = re.match(r"(--[a-z-]+=)?", argument)
    assert flag
    return flag[0], argument[flag.end() :]


def _is_bare(argument: str) -> bool:
    """A name with a capital gets quotes, which set it off in a sentence. TEXT is no name."""
    if re.match(r"=|-[^-].*[.:]", argument):  # zsh expands =a, and PowerShell splits -a.b
        return False
    return bool(re.fullmatch(r"[a-z0-9_./:=-]+|[A-Z]+", argument))


def _for_sh(text: str) -> str:
    if printable(text) != text:
        return _by_printf(text)
    if re.search(r'["$`!]|\\(\\|$)', text):  # which are live within double quotes
        return "'" + text.replace("'", "'\\''") + "'"
    return f'"{text}"'


def _by_printf(text: str) -> str:
    """Spelled out, so that it can neither drive a terminal nor be lost in copying."""
    body = text.rstrip("\n")
    data = re.sub("[\ud800-\udc7f\udd00-\udfff]", "?", body).encode("utf-8", "surrogateescape")
    octal = re.sub(rb"[^\w .]", lambda byte: b"\\%03o" % ord(byte[0]), data).decode()
    ends = text[len(body) :]  # which $(...) would drop
    return f"\"$(printf '{octal}')\"" + f"'{ends}'" * bool(ends)


def _for_windows(text: str) -> str:
    """Neither shell sees a variable if a quote follows its sign, as in prize" $"5.json."""
    if not re.search(r'["$%]|\\$', text):
        return f'"{text}"'
    # A quoted run never ends with a backslash, or follows one: that would escape its quote.
    return re.sub(r"(?:\\*[^\w./\\-])+", lambda run: f'"{_with_quotes_doubled(run[0])}"', text)


def _with_quotes_doubled(text: str) -> str:
    return re.sub(r'(\\*)"', r'\1\1""', text)


def _suits_powershell(arguments: Sequence[str]) -> bool:
    """Whether every version of PowerShell reads what `_for_windows` writes as cmd.exe does."""
    for argument in arguments:
        written = _joined([argument], _for_windows)
        is_live = re.search(r'["“”„`]|\$[$({?^:]', argument)
        is_split = re.match(r'"[^"]*".|-[^-].*"', written)
        is_mangled = not argument or re.search(r"\s.*\\$", argument)  # before version 7.3
        if is_live or is_split or is_mangled:
            return False
    return True
