"""Reads a demo's feed over HTTP as vendors do, with the very lines in docs/feed.md.

Usage: check_feed.py LINTEL
"""

import html
import json
import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any
from urllib.request import urlopen

import duckdb_extensions
import feedparser
import icalendar
import jsonschema
import pandas as pd
import referencing
from pysdmx.io import get_datasets

DOCS = (Path(__file__).parent.parent / "docs" / "feed.md").read_text()
DOCUMENTED = "http://127.0.0.1:8080"


def fetch(url: str) -> bytes:
    with urlopen(url) as response:
        return bytes(response.read())


def block(language: str, root: str, index: str) -> str:
    text: str = re.findall(rf"```{language}\n(.*?)```", DOCS, re.DOTALL)[0]
    return text.replace(DOCUMENTED, root).replace("demo-north", index)


def check_schema(root: str, name: str, path: str) -> Any:
    def schema(file: str) -> Any:
        return referencing.Resource.from_contents(json.loads(fetch(f"{root}/v1/schemas/{file}")))

    document = json.loads(fetch(f"{root}/v1/{path}"))
    own = schema(f"{name}.schema.json").contents
    registry: Any = referencing.Registry().with_resource("common.schema.json", schema("common.schema.json"))
    jsonschema.Draft202012Validator.check_schema(own)
    validator = jsonschema.Draft202012Validator(own, registry=registry)
    validator.validate(document)
    assert not validator.is_valid({"format": 1}), f"the schema of {name} asks for nothing"
    return document


def check_workbook(workbook: pd.DataFrame, history: pd.DataFrame, url: str) -> None:
    """Its numbers and dates must be typed as such, since nothing here parses text."""
    same = ["series", "period", "value", "status", "release"]
    pd.testing.assert_frame_equal(workbook[same], history[same])
    assert workbook["released_at"].dt.tz_localize("UTC").tolist() == history["released_at"].tolist()
    assert workbook["period_end"].tolist() == [pd.Period(period).end_time.normalize() for period in history["period"]]
    notes = pd.read_excel(url, sheet_name="Notes", header=None, index_col=0)[1]
    assert {"Simulated data", "Statuses", *history["series"]} <= set(notes.index)


def check_sdmx(root: str, index: str, want: list[float]) -> None:
    """Checks the structure against SDMX's own schemas, and the data against the structure."""
    data, structure = (fetch(f"{root}/v1/{path}").decode() for path in (f"{index}/history.sdmx.csv", "structure.sdmx.xml"))
    (dataset,) = get_datasets(data, structure, validate=True)
    assert dataset.structure.short_urn == "Dataflow=LINTEL:INDICES(1.0)"
    components = list(dataset.structure.components)
    assert [c.id for c in components] == data.splitlines()[0].split(",")[3:]
    assert dataset.data["OBS_VALUE"].tolist() == want
    coded = [c for c in components if c.enumeration]
    assert len(coded) == 3
    for component in coded:
        assert set(dataset.data[component.id]) <= {code.id for code in component.enumeration}, component.id


def check_atom(url: str) -> list[str]:
    """Returns the addresses of the bulletins, each of which must have its entry's sentence."""
    atom = feedparser.parse(url)
    assert atom.version == "atom10" and not atom.bozo
    for entry in atom.entries:
        assert entry.summary in html.unescape(fetch(entry.link).decode()), entry.link
    return [entry.link for entry in atom.entries]


def check_all(root: str, indices: list[Any]) -> None:
    check_schema(root, "supplements", "supplements.json")
    histories, latest = (pd.read_csv(f"{root}/v1/all-{name}.csv") for name in ("history", "latest"))
    own = pd.concat([pd.read_csv(f"{root}/v1/{entry['id']}/history.csv") for entry in indices], ignore_index=True)
    pd.testing.assert_frame_equal(histories[own.columns], own)
    quotes = pd.DataFrame([q for entry in indices for q in json.loads(fetch(f"{root}/v1/{entry['id']}/latest.json"))["values"]])
    pd.testing.assert_frame_equal(latest[quotes.columns], quotes)
    assert latest["simulated"].all() and set(latest["index"]) == {entry["id"] for entry in indices}
    assert len(check_atom(f"{root}/v1/releases.atom")) == sum(entry["release"] for entry in indices)


def check_index(root: str, index: str) -> None:
    latest = check_schema(root, "latest", f"{index}/latest.json")
    values = check_schema(root, "history", f"{index}/history.json")["values"]
    for release in range(1, latest["release"] + 1):
        for name in ("manifest", "report"):
            check_schema(root, name, f"{index}/releases/{release}/{name}.json")

    read: dict[str, Any] = {}
    exec(block("python", root, index), read)  # noqa: S102
    want = [v["value"] for v in values]
    assert read["history"]["value"].tolist() == want
    assert read["sdmx"]["OBS_VALUE"].tolist() == want
    assert [float(value) for (value,) in read["exact"].select("value").fetchall()] == want
    assert len(read["settled"].fetchall()) == len(want)
    assert pd.Timestamp(read["history"]["released_at"].max()) == pd.Timestamp(latest["released_at"])
    check_schema(root, "supplements", f"{index}/{latest['supplements']}")
    check_workbook(read["workbook"], read["history"], f"{root}/v1/{index}/history.xlsx")
    check_sdmx(root, index, want)
    assert check_atom(f"{root}/v1/{index}/releases.atom") == [f"{root}/{index}/bulletins/{n}.html" for n in range(latest["release"], 0, -1)]

    subprocess.run(block("sh", root, index), shell=True, check=True, stdout=subprocess.DEVNULL)
    events = icalendar.Calendar.from_ical(fetch(f"{root}/v1/{index}/calendar.ics")).walk("VEVENT")
    assert pd.Timestamp(events[1].decoded("DTSTART")) == pd.Timestamp(latest["next_release"]["at"])
    print(f"{index}: {len(want)} values read alike")


def main(lintel: str) -> None:
    os.environ["PATH"] = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    with tempfile.TemporaryDirectory() as folder:
        os.environ["HOME"] = folder  # DuckDB keeps its extensions there.
        duckdb_extensions.import_extension("httpfs")
        flags = ["--home", f"{folder}/home", "--now", "2025-06-18T08:00:00Z"]
        for command in (
            ["demo", "--no-serve"],
            ["decide", "correct", "demo-fund", "--period", "2025-06-02", "--level", "900", "--by", "test", "--why", "A test"],
        ):
            subprocess.run([lintel, *command, *flags], check=True, stdout=subprocess.DEVNULL)
        with subprocess.Popen([lintel, "serve", "--addr", "127.0.0.1:0", *flags], stderr=subprocess.PIPE, text=True) as server:
            try:
                assert server.stderr
                root = re.findall(r"http://127\.0\.0\.1:\d+", server.stderr.readline())[0]
                indices = check_schema(root, "catalog", "catalog.json")["indices"]
                assert len({entry["method"] for entry in indices}) == 9
                for entry in indices:
                    check_index(root, entry["id"])
                check_all(root, indices)
            finally:
                server.terminate()


if __name__ == "__main__":
    main(sys.argv[1])
