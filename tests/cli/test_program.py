"""How the command ends as a process of its own."""

import subprocess
import sys
from pathlib import Path

import pytest

from usage_term import cli


def test_ctrl_c_during_the_imports_ends_as_it_does_later(monkeypatch):
    def interrupt(module, extras):
        raise KeyboardInterrupt

    monkeypatch.setattr("sys.argv", ["usage-term", "check", "machinery_collapse"])
    monkeypatch.setattr(cli, "import_lightly", interrupt)
    with pytest.raises(SystemExit, match="130"):
        cli.program()


def test_a_quick_exit_needs_no_standard_output():
    program = "import sys; from usage_term.startup import quick_exit; quick_exit()(); sys.stdout = None"
    done = subprocess.run([sys.executable, "-c", program], cwd=Path(__file__).parents[2], capture_output=True)
    assert (done.returncode, done.stderr) == (0, b"")
