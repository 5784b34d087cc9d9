"""Times Lintel beside DuckDB and R on simulated sales, and weighs the Lambda functions.

Run it with `make bench`, or name some of its parts as arguments. The programs take turns, and each figure is the median of the rounds.
"""

import csv
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

ROUNDS = 7
MEGABYTES = 3008
UNCHECKED = ("--set", "checks.all=off")
LAST_TUESDAY = ("2025-02-20T00:00:00Z", "2025-02-25T14:00:00Z")
ESTIMATORS = ("rolling", "time-dummy", "imputation", "repricing")
PAIRING = """
    SELECT date_trunc('month', day1), date_trunc('month', sale_date), sum(price1), sum(price), count(*)
    FROM (SELECT sale_date, price, lag(sale_date) OVER home AS day1, lag(price) OVER home AS price1
          FROM '{}' WINDOW home AS (PARTITION BY property_id ORDER BY sale_date))
    WHERE day1 IS NOT NULL GROUP BY ALL"""


class Run(NamedTuple):
    seconds: float
    mib: float
    output: str
    cpu: float


def run(command: list[str], code: int = 0, env: dict[str, str] | None = None) -> Run:
    began = time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, env=env) as process:
        assert process.stdout
        output = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
    assert os.waitstatus_to_exitcode(status) == code, command
    return Run(time.perf_counter() - began, usage.ru_maxrss / 1024, output, usage.ru_utime + usage.ru_stime)


def side_by_side(commands: dict[str, list[str]], rounds: int = ROUNDS) -> list[Run]:
    turns = [[run(command) for command in commands.values()] for _ in range(rounds)]
    medians = []
    for name, runs in zip(commands, zip(*turns, strict=True), strict=True):
        seconds, peak = sorted(r.seconds for r in runs), max(r.mib for r in runs)
        medians.append(Run(statistics.median(seconds), peak, runs[0].output, statistics.median(r.cpu for r in runs)))
        times = f"{medians[-1].cpu:7.2f} s of CPU in {medians[-1].seconds:.2f} s ({seconds[0]:.2f} to {seconds[-1]:.2f})"
        print(f"{name:40} {times}, at most {peak:.0f} MiB", flush=True)
    return medians


def duckdb(sql: str) -> list[str]:
    script = "import duckdb, sys; duckdb.execute('SET enable_progress_bar = false'); duckdb.execute(sys.argv[1]).fetchall()"
    return [sys.executable, "-c", script, sql]


def lintel(definition: str, file: str, *flags: str) -> list[str]:
    return ["bin/lintel", "calc", "--precise", f"bench/{definition}.yaml", file, *flags]


def first_release(home: Path, index: str, files: list[str], times: tuple[str, str], keys: str = "") -> list[str]:
    """Returns a command that takes a first release through a copy of a home: the same work as the functions', under their limit on memory.

    The files are sent at the first time, and the release is at the second.
    """
    definition, limit = home / f"indices/{index}.yaml", f"GOMEMLIMIT={0.85 * MEGABYTES:.0f}MiB"
    definition.parent.mkdir(parents=True)
    definition.write_text(Path(f"bench/{index}.yaml").read_text() + "contributors: [deeds]\n" + keys)
    run(["env", limit, "bin/lintel", "submit", "--contributor", "deeds", *files, "--home", str(home), "--now", times[0]])
    definition.write_text(definition.read_text() + "name: Edited, so that what submit has staged is computed again\n")
    # The archive's objects never change, so they are linked and not copied.
    copy = 'rm -rf "$0-copy" && mkdir "$0-copy" && cp -R "$0/indices" "$0/ledger.db" "$0-copy" && cp -Rl "$0/archive" "$0-copy"'
    return ["sh", "-c", f'{copy} && {limit} bin/lintel run --home "$0-copy" --now {times[1]} | grep "release 1"', str(home)]


def sales(folder: str, millions: int) -> str:
    """Returns a Parquet file as DuckDB writes it."""
    file, raw = f"{folder}/{millions}.parquet", f"{folder}/raw.parquet"
    if not Path(file).exists():
        run(["go", "run", "./bench/sales", f"{millions}000000", raw])
        run(duckdb(f"COPY (FROM '{raw}') TO '{file}'"))
    return file


def releases(folder: str) -> None:
    commands = {"Robust with tiers by calc, 10 million": lintel("robust", sales(folder, 10))}
    for millions in (10, 25):
        files = [sales(folder, millions), f"{folder}/more.parquet"]
        run(duckdb(f"COPY (FROM '{files[0]}' LIMIT 1000) TO '{files[1]}'"))
        commands[f"Its first release, {millions} million"] = first_release(Path(folder, f"home-{millions}"), "robust", files, LAST_TUESDAY)
    calc, release, _ = side_by_side(commands)
    print(f"  The release takes {release.cpu / calc.cpu:.2f} times the CPU of calc.")


def county(folder: str) -> None:
    """One county's release from its own file, and from one that has 19 others too."""
    twenty, one = f"{folder}/twenty-counties.parquet", f"{folder}/one-county.parquet"
    spread = "* REPLACE ((36001 + hash(property_id) % 20)::VARCHAR AS county)"
    run(duckdb(f"COPY (SELECT {spread} FROM '{sales(folder, 8)}' ORDER BY hash(property_id, sale_date)) TO '{twenty}'"))
    run(duckdb(f"COPY (FROM '{twenty}' WHERE county = '36001') TO '{one}'"))
    alone, among = side_by_side({
        f"A county's release, {name}": first_release(Path(file + "-home"), "robust", [file], LAST_TUESDAY, "select: {county: '36001'}\n")
        for name, file in (("alone", one), ("among 20", twenty))
    })
    assert alone.output == among.output
    print(f"  Among the others it takes {among.cpu / alone.cpu:.2f} times the CPU and {among.mib / alone.mib:.2f} times the memory.")


def parquet(folder: str) -> None:
    uneven = f"{folder}/uneven.parquet"
    run(duckdb(f"COPY (SELECT * REPLACE ('P' || substr(property_id, 3)::INT AS property_id) FROM '{sales(folder, 10)}') TO '{uneven}'"))
    pairing, ten, unchecked, _, forty = side_by_side({
        "DuckDB, pairs alone, 10 million": duckdb(PAIRING.format(sales(folder, 10))),
        "Lintel, robust with tiers, 10 million": lintel("robust", sales(folder, 10)),
        "  with the checks off": lintel("robust", sales(folder, 10), *UNCHECKED),
        "  with ids of several lengths": lintel("robust", uneven),
        "Lintel, robust with tiers, 40 million": lintel("robust", sales(folder, 40)),
    })
    print(f"  Lintel takes {ten.cpu / pairing.cpu:.2f} times DuckDB's CPU, and {unchecked.cpu / pairing.cpu:.2f} times with the checks off.")
    print(f"  Four times the sales take {forty.cpu / ten.cpu:.2f} times the CPU and {forty.mib / ten.mib:.2f} times the memory.")


def trend(folder: str) -> None:
    districts = f"{folder}/districts.parquet"
    run(duckdb(f"COPY (SELECT *, 'd' || hash(property_id) % 1000 AS district FROM '{sales(folder, 10)}') TO '{districts}'"))
    side_by_side({
        "Trend, 1,000 districts, 10 million": lintel("trend", districts),
        "  its first release": first_release(Path(folder, "home-trend"), "trend", [districts], LAST_TUESDAY),
    }, rounds=1)


def text(folder: str) -> None:
    if not shutil.which("Rscript"):
        sys.exit("This needs R, with data.table and Matrix, and rsmatrix if it is to be timed too.")
    plain, quoted, actions = (f"{folder}/{name}.csv" for name in ("plain", "quoted", "actions"))
    rows = f"* REPLACE (price::BIGINT AS price) FROM '{sales(folder, 1)}'"
    run(duckdb(f"COPY (SELECT {rows}) TO '{plain}'; COPY (SELECT {rows}) TO '{quoted}' (FORCE_QUOTE *)"))
    run(duckdb(f"COPY (SELECT 'add' AS action, {rows}) TO '{actions}'"))
    peers = {"R, with Matrix alone": ["Rscript", "bench/plain.R", plain]}
    if run(["Rscript", "-e", 'cat(requireNamespace("rsmatrix", quietly = TRUE))']).output == "TRUE":
        peers["R, with rsmatrix"] = ["Rscript", "bench/plain.R", plain, "rsmatrix"]
    else:
        print("The R package rsmatrix is not installed, and is left out.")
    runs = side_by_side({
        **peers,
        "Lintel, plain from CSV, 1 million": lintel("plain", plain),
        "  with the checks off": lintel("plain", plain, *UNCHECKED),
        "  with every cell quoted": lintel("plain", quoted),
        "  with mapped codes": lintel("plain", plain, "--read", "codes.property_type={single_family: single_family}"),
        "  with an action column": lintel("plain", actions),
    })
    ours, *others = runs[len(peers):]
    assert all(other.output == ours.output for other in others)
    for name, theirs in zip(peers, runs, strict=False):
        levels = zip(*(csv.DictReader(r.output.splitlines()) for r in (theirs, ours)), strict=True)
        apart = max(abs(float(a["value"]) / float(b["value"]) - 1) for a, b in levels)
        print(f"  {name}, takes {theirs.cpu / ours.cpu:.1f} times the CPU. The levels differ by at most {apart:.0e}.")


def mappings(folder: str) -> None:
    """The settings by which a row's cells bear on one another, on a file that has each column both whole and in parts."""
    file = f"{folder}/parts.csv"
    parts = "property_id[:5] AS block, property_id[6:] AS lot, year(sale_date) AS y, month(sale_date) AS m, day(sale_date) AS d"
    deed = "if(hash(property_id) % 5 = 0, 'new', 'old') AS deed"
    run(duckdb(f"COPY (SELECT * REPLACE (price::BIGINT AS price), {parts}, {deed} FROM '{sales(folder, 1)}') TO '{file}'"))
    settings = ("join.property_id=[block, lot]", "date_parts={year: y, month: m, day: d}", "only.deed=old", "vat={percent: 20, where: {deed: new}}")
    plain, *mapped = side_by_side({
        "Lintel, plain from a wider CSV": lintel("plain", file),
        **{f"  with {setting.split('=')[0]}": lintel("plain", file, "--read", setting) for setting in settings},
    })
    print(f"  A mapping takes at most {max(r.cpu for r in mapped) / plain.cpu:.2f} times the CPU.")


def official(folder: str) -> None:
    """The methods of official statistics, on 1,000 districts."""
    raw, named = f"{folder}/raw.parquet", '* RENAME ("number:storey" AS storey, "category:condition" AS condition)'
    files = {millions: f"{folder}/dwellings-{millions}.parquet" for millions in (1, 10)}
    for millions, file in files.items():
        run(["go", "run", "./bench/dwellings", f"{millions}000000", raw])
        run(duckdb(f"COPY (SELECT {named} FROM '{raw}') TO '{file}'"))
    side_by_side({
        "Hedonic, rolling, 1 million": lintel("hedonic", files[1]),
        **{f"Hedonic, {e}, 10 million": lintel("hedonic", files[10], "--set", f"params.estimator={e}") for e in ESTIMATORS},
        "Stratified, 10 million": lintel("stratified", files[10]),
        "Hedonic, first release, 10 million": first_release(
            Path(folder, "home-hedonic"), "hedonic", [files[10]], ("2025-03-20T00:00:00Z", "2025-03-26T10:00:00Z")
        ),
    }, rounds=1)


def functions(folder: str) -> None:
    """With no settings a function stops just before its first call to AWS."""
    env = {"HOME": folder, "AWS_EC2_METADATA_DISABLED": "true", "AWS_ENDPOINT_URL": "http://127.0.0.1:1", "AWS_REGION": "us-east-1"}
    for path in sorted(Path("build/functions").glob("*/bootstrap")):
        start = statistics.median(run([str(path)], 1, env).seconds for _ in range(20))
        print(f"{path.parent.name:10} {path.stat().st_size / 1e6:.1f} MB, starts in {1000 * start:.0f} ms")
    catalog = statistics.median(run(["bin/lintel", "calendar", "cs-20"]).seconds for _ in range(20))
    print(f"A command that also reads the built-in catalog, as a function does next, takes {1000 * catalog:.0f} ms.")


if __name__ == "__main__":
    parts = {part.__name__: part for part in (functions, official, parquet, trend, releases, county, text, mappings)}
    with tempfile.TemporaryDirectory() as scratch:
        for name in sys.argv[1:] or parts:
            parts[name](scratch)
