"""What every command shares: exit statuses, flags, signals and the terminal."""

import logging
import re
import signal
import subprocess
import sys

import polars as pl
import pytest

import wrongway
from wrongway.cli import app, example, terminal
from wrongway.cli.app import COMMANDS, run

FIRMS = "issuer,equity,equity_volatility,debt,maturity,rate\nAlder,45,0.7,100,1,0.05\n"
READERS = ("price", "cds", "curve", "correlation", "firm", "bond", "ratings")


@pytest.fixture
def firms(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (path := tmp_path / "firms.csv").write_text(FIRMS)
    return path


def python(code, *arguments, **options):
    command = [sys.executable, "-c", code, *arguments]
    return subprocess.Popen(command, stdout=subprocess.PIPE, text=True, **options)


def test_help_lists_every_command_and_loads_no_heavy_library():
    code = "import sys; from wrongway.cli.app import run; run(['--help']); print(*sys.modules)"
    words = set(python(code).communicate()[0].split())
    assert words >= set(COMMANDS)
    assert words.isdisjoint({"polars", "scipy", "numba", "QuantLib", "matplotlib", "rich"})


def test_version(capfd):
    assert run(["--version"]) == 0
    assert capfd.readouterr().out == f"wrongway {wrongway.__version__}\n"


@pytest.mark.parametrize("command", COMMANDS)
def test_commands_share_their_flags(capfd, command):
    assert run([command, "--help"]) == 0
    text = capfd.readouterr().out
    flags = ["--output"] if command != "example" else []
    if command in READERS:
        flags += ["--set", "--rename", "--sheet", "--decimal", "--date-order", "--encoding"]
    assert [flag for flag in flags if flag not in text] == []


@pytest.mark.parametrize("command", READERS)
@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["none.csv"], "none.csv does not exist"),
        (["empty.csv"], "empty.csv is empty"),
        (["firms.csv", "-o", "out.txt"], "does not name a format"),
        (["firms.csv", "-o", "no/out.csv"], "its folder does not exist"),
        (["firms.csv", "--set", "rate"], "not of the form NAME=VALUE"),
        (["firms.csv", "--decimal", "dot"], "Use point or comma"),
        (["firms.csv", "--sett", "a=1"], "No such option"),
    ],
)
def test_commands_refuse_alike(firms, capfd, command, arguments, message):
    firms.with_name("empty.csv").touch()
    second = arguments[:1] if command == "correlation" else []
    assert run([command, *second, *arguments]) == 2
    out, err = capfd.readouterr()
    assert out == "" and message in err and "Traceback" not in err


def test_failed_rows_are_written_and_give_status_1(firms, capfd):
    assert run(["firm", "firms.csv", "-o", "out.csv"]) == 0
    firms.write_text(FIRMS + "Birch,x,0.7,100,1,0.05\n")
    assert run(["firm", "firms.csv", "-o", "out.csv"]) == 1
    out, err = capfd.readouterr()
    assert out == "" and "1 of 2 rows failed" in err and "line 3, equity: 'x'" in err
    assert pl.read_csv("out.csv")["error"].is_null().to_list() == [True, False]


@pytest.mark.parametrize("line", [line for line in example.COMMANDS if "--report" not in line])
def test_no_command_overwrites_any_of_its_inputs(firms, capfd, line):
    firms.unlink()
    run(["example"])
    words = line.split()
    for name in (word for word in words if word.endswith(".csv")):
        assert run([*words, "-o", f"./{name}"]) == 2
        assert f"./{name} is an input" in capfd.readouterr().err


def test_a_bug_is_not_reported_as_failed_rows_or_as_bad_input(firms, capfd, monkeypatch):
    monkeypatch.setattr(terminal, "tell", lambda table: 1 / 0)
    assert run(["firm", "firms.csv"]) == 2
    err = capfd.readouterr().err
    assert "ZeroDivisionError" in err and "a fault in wrongway" in err


HALF_WRITTEN = """
import sys, time
import polars as pl
from wrongway.cli import app
from wrongway.tables import Output

def slow(*_, **__):
    with Output(sys.argv[1]) as output:
        output.write(pl.DataFrame({"a": [1]}))
        print("writing", flush=True)
        for _ in range(6_000):  # A signal just before one long sleep would wait for its end.
            time.sleep(0.01)

app._application = lambda _: slow
app.main()
"""


@pytest.mark.parametrize(
    ("ending", "name"), [(signal.SIGINT, "out.csv"), (signal.SIGTERM, "out.parquet")]
)
def test_a_signal_leaves_the_earlier_output_and_nothing_else(tmp_path, ending, name):
    (path := tmp_path / name).write_text("earlier")
    code = "import signal; signal.signal(signal.SIGINT, signal.default_int_handler)" + HALF_WRITTEN
    with python(code, path, stderr=subprocess.PIPE) as process:
        assert process.stdout.readline() == "writing\n"
        process.send_signal(ending)
        assert process.communicate(timeout=30)[1] == ""
    assert process.returncode == 128 + ending
    assert [file.read_text() for file in tmp_path.iterdir()] == ["earlier"]


def test_a_closed_pipe_ends_quietly(firms):
    code = "from wrongway.cli.app import main; main()"
    with python(code, "firm", firms, "-o", "-", stderr=subprocess.PIPE) as process:
        process.stdout.close()
        assert "Error" not in process.stderr.read()
    assert process.returncode == 141


def test_users_text_cannot_steer_the_terminal(firms, capfd):
    name = "[red]A[/b]:x:\x1b[2J\x9b\u202e"
    firms.write_text(FIRMS.replace("Alder", name) + f"B,{name},1,1,1,0\n", "utf-8")
    assert run(["firm", "firms.csv"]) == 1
    for text in capfd.readouterr():
        assert "[red]A[/b]:x:" in text and set(text).isdisjoint("\x1b\x9b\u202e")


def test_a_printed_table_keeps_its_digits_and_says_what_it_leaves_out(capfd):
    frame = pl.DataFrame(
        {"id": ["a", "b", "Total"], "value": [1234567.891, 1, None], "spread": [0.0085, 0, -1e-9]}
    )
    terminal.print_table(frame, "Title", {"value": "money", "spread": "bp"}, limit=1, total=True)
    lines = [" ".join(line.split()) for line in capfd.readouterr().out.splitlines()]
    assert [line for line in lines if line.strip("─")] == [
        "Title",
        "id value spread",
        "a 1,234,567.89 85.0 bp",
        "Total 0.0 bp",
        "... and 1 more row. Write them all with -o FILE.",
    ]


def test_a_wide_table_is_folded_to_fit_a_terminal(capfd, monkeypatch):
    frame = pl.DataFrame({"id": ["a"], **{f"credit_adjustment_{i}": [i + 0.5] for i in range(9)}})
    monkeypatch.setenv("COLUMNS", "80")
    monkeypatch.setattr("sys.stdout.isatty", lambda: True)
    terminal.print_table(frame, formats=dict.fromkeys(frame.columns[1:], ".1f"))
    lines = re.sub(r"\x1b\[[\d;]*m", "", capfd.readouterr().out).splitlines()
    assert max(map(len, lines)) <= 80
    assert [line.split() for line in lines if line.startswith("a ")] == [
        ["a", "0.5", "1.5", "2.5", "3.5", "4.5", "5.5"],
        ["a", "6.5", "7.5", "8.5"],
    ]


def test_a_small_number_is_not_printed_as_zero(capfd):
    frame = pl.DataFrame({"chance": [0.25, 3e-7, 0.0]})
    terminal.print_table(frame, formats={"chance": "percent"})
    assert capfd.readouterr().out.split()[2:] == ["25.00%", "<0.01%", "0.00%"]


def test_only_long_work_shows_progress(firms, capfd, monkeypatch):
    def work():
        with terminal.progress(10, "Valuing") as advance:
            advance(4)
        run(["firm", "firms.csv"])
        return capfd.readouterr().err

    monkeypatch.setattr(app, "_SECONDS_BETWEEN_REPORTS", -1)
    quick = work()
    firms.write_text(FIRMS + "Birch,45,0.7,100,1,0.05\n")
    monkeypatch.setattr("wrongway.tables.sources.chunk.CHUNK_ROWS", 1)
    monkeypatch.setattr(terminal, "_SECONDS_BETWEEN_LINES", -1)
    slow = work()
    for line in ("Valuing: 4 of 10", "Reading firms.csv"):
        assert line in slow and line not in quick
    assert not logging.getLogger("wrongway").handlers
