"""Types lines into a real shell, presses Tab after each, and prints as JSON what each line has become.

Usage: press_tab.py SHELL LINE...
"""

import json
import os
import pty
import re
import select
import sys

PATIENCE_SECONDS = 120
# Each loads the completion script, and makes Ctrl-T print the line between marks and clear it.
SHELLS = {
    "bash": (
        ["bash", "--norc", "--noprofile"],
        "source <(reqs completion bash); "
        r"""show() { printf '\1%s\2' "$READLINE_LINE"; READLINE_LINE=; }; bind -x '"\C-t": show'""",
    ),
    "zsh": (
        ["zsh", "-f"],
        # By default zsh's Tab first expands a `$(...)` at the cursor itself, for any command.
        "bindkey '^I' complete-word; autoload -U compinit; compinit -u -D; source <(reqs completion zsh); "
        r"""show() { printf '\1%s\2' "$BUFFER"; BUFFER=; }; zle -N show; bindkey '^T' show""",
    ),
    "fish": (
        ["fish", "--no-config", "--private"],
        "set fish_autosuggestion_enabled 0; reqs completion fish | source; "
        r"""function show; printf '\1%s\2' "$(commandline)"; commandline ''; end; bind \ct show""",
    ),
}


def next_marked(terminal: int) -> str:
    shown = b""
    while not (marked := re.search(b"\1([^\1]*)\2", shown)):
        if not select.select([terminal], [], [], PATIENCE_SECONDS)[0]:
            sys.exit(f"the shell stopped after {shown!r}")
        shown += os.read(terminal, 4096)
    return marked[1].decode()


def main(shell: str, *lines: str) -> None:
    command, setup = SHELLS[shell]
    child, terminal = pty.fork()
    if child == 0:
        os.execvp(command[0], command)
    os.write(terminal, f"{setup}; printf '\\1\\2'\n".encode())
    next_marked(terminal)
    results = []
    for line in lines:
        os.write(terminal, f"{line}\t\x14".encode())
        results.append(next_marked(terminal).rstrip())
    os.close(terminal)
    print(json.dumps(results))


main(*sys.argv[1:])
