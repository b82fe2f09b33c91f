"""A made-up hub of river levels, in both forms of config, and helpers for writing to it."""

import copy
import csv
import datetime as dt
import io
import json
import os
import shutil
import subprocess
from pathlib import Path

import pytest

import hubrules
from hubrules.layout.entries import Layout

ROOT = Path(__file__).resolve().parents[1]
CORPUS = Path(os.environ.get("HUBRULES_CORPUS", ROOT.parent / "shared/corpus"))
ROUND = "2031-03-15"
FILE = f"model-output/lab-flow/{ROUND}-lab-flow.csv"
METADATA = "model-metadata/lab-flow.yml"
GAUGES = "gauge,name,bank\n007,Mill Weir,9.5\n012,Pont Écluse,6\n120,Harbour,20\n"
LEVELS = [0.1, 0.5, 0.9]
STATES = ["low", "normal", "flood"]
TARGET_DATA_FORM = {
    "schema_version": "https://raw.githubusercontent.com/hubverse-org/schemas/main/v6.0.0/target-data-schema.json",
    "observable_unit": ["valid_on", "target", "gauge"],
    "date_col": "valid_on",
    "time-series": {"versioned": True},
    "oracle-output": {"has_output_type_ids": True},
}
RIVERS = {
    "version": 1,
    "name": "River levels",
    "timezone": "Europe/London",
    "files": {"formats": ["csv", "parquet", "arrow"]},
    "rounds": [
        {
            "dates": {"from": "2031-03-01", "to": "2031-04-26", "every": "week"},
            "opens": {"days": -2},
            "closes": {"days": 1, "at": "17:00"},
        }
    ],
    "columns": {
        "issued": {"type": "date", "equals": "round"},
        "quantity": {"type": "text"},
        "lead": {"type": "integer", "values": {"from": 1, "to": 3}},
        "valid_on": {"type": "date", "equals": "issued + days(lead)"},
        "gauge": {"type": "text", "values": {"table": "gauges.csv"}},
    },
    "output_columns": {"type": "kind", "id": "level", "value": "estimate"},
    "target_columns": ["quantity"],
    "tasks": {
        "height": {
            "values": {"quantity": ["height"]},
            "outputs": {"quantile": {"ids": LEVELS, "minimum": 0}, "mean": {}},
            "rules": [
                {
                    "id": "over-the-bank",
                    "check": "estimate < 2 * gauge.bank",
                    "message": "{estimate} m is twice the bank at {gauge.name}",
                }
            ],
        },
        "state": {"values": {"quantity": ["state"]}, "outputs": {"pmf": {"ids": STATES}}},
    },
    "metadata": {
        "schema": {
            "type": "object",
            "properties": {
                "id": {"type": "string"},
                "version": {"type": "string"},
                "licence": {"type": "string"},
                "official": {"type": "boolean"},
                "status": {"enum": ["research", "operational"]},
                "logins": {"type": "array", "items": {"type": "string"}},
            },
            "required": ["id"],
            "additionalProperties": False,
        },
        "names": {"id": "{team}-{model}"},
    },
}


def bundled_example(name):
    """The made-up forecast of a bundled hub's main kind of file."""
    hub = hubrules.load_hub(name)
    entries = Layout(hub, anchored=True).entries_at(hub.root)
    return next(entry.path for entry in entries if entry.kind == "forecast" and entry.rules(hub) is hub)


def put(path, content):
    path.parent.mkdir(parents=True, exist_ok=True)
    if isinstance(content, (dict, list)):
        content = json.dumps(content, indent=2)
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


def as_csv(rows, **dialect):
    text = io.StringIO()
    writer = csv.DictWriter(text, list(rows[0]), **{"lineterminator": "\n", **dialect})
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue()


def read_csv(path):
    with open(path, newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def river_rows(round=ROUND, gauges=("007", "120"), leads=(1, 2), shift=0):
    """By gauge, then lead: three quantiles, then three probabilities."""
    outputs = [("height", "quantile", level, 1.5 + n + shift) for n, level in enumerate(LEVELS)]
    outputs += [("state", "pmf", state, chance) for state, chance in zip(STATES, (0.25, 0.5, 0.25), strict=True)]
    return [
        {
            "issued": round,
            "quantity": quantity,
            "lead": str(lead),
            "valid_on": str(dt.date.fromisoformat(round) + dt.timedelta(lead)),
            "gauge": gauge,
            "kind": kind,
            "level": str(level),
            "estimate": str(value),
        }
        for gauge in gauges
        for lead in leads
        for quantity, kind, level, value in outputs
    ]


class Rivers:
    def __init__(self, root):
        self.root, self.config, self.rows = root, copy.deepcopy(RIVERS), river_rows()
        put(root / "gauges.csv", GAUGES)
        put(root / METADATA, "id: lab-flow\n")
        self.save()

    def save(self, **changes):
        self.config.update(changes)
        return put(self.root / "hub.json", self.config)

    def write(self, content=None, name=FILE):
        self.save()
        return put(self.root / name, as_csv(self.rows) if content is None else content)

    def check(self, content=None, name=FILE, **options):
        return hubrules.validate(self.write(content, name), **options)

    def submit(self, model, round=ROUND, metadata="", **shape):
        put(self.root / f"model-metadata/{model}.yml", f"id: {model}\n{metadata}")
        return self.write(as_csv(river_rows(round, **shape)), f"model-output/{model}/{round}-{model}.csv")


def codes(report, severity="error"):
    return sorted(finding.code for finding in report.findings if finding.severity == severity)


def only(report):
    """The report's one finding."""
    assert len(report.findings) == 1, str(report)
    return report.findings[0]


def said(report):
    return " ".join(f"{finding.message} {finding.hint or ''}" for finding in report.findings)


def values(required=None, optional=None):
    return {"required": required or None, "optional": optional or None}


def hubverse_task(outputs, target="height", **task_ids):
    ids = {
        "issued": values(optional=[ROUND]),
        "target": values(optional=[target]),
        "lead": values(optional=[1, 2]),
        "gauge": values(optional=["007", "120"]),
    }
    about = {"target_id": target, "target_name": target, "target_units": "m", "target_keys": {"target": target}}
    return {
        "task_ids": ids | task_ids,
        "output_type": outputs,
        "target_metadata": [about | {"target_type": "continuous", "is_step_ahead": True, "time_unit": "day"}],
    }


def hubverse_output(ids, required=True, type="double"):
    return {"output_type_id": {"required": ids}, "is_required": required, "value": {"type": type, "minimum": 0}}


def hubverse_samples(least, most, compound, required=True):
    params = {"type": "character", "max_length": 12, "min_samples_per_task": least, "max_samples_per_task": most}
    params["compound_taskid_set"] = compound
    return {"output_type_id_params": params, "is_required": required, "value": {"type": "double"}}


def hubverse_round(tasks, **more):
    due = {"relative_to": "issued", "start": -2, "end": 1}
    return {"round_id_from_variable": True, "round_id": "issued", "model_tasks": tasks, "submissions_due": due, **more}


def hubverse_hub(root, tasks=(), version="5.0.0", rounds=None, admin=None, **more):
    schemas = f"https://raw.githubusercontent.com/hubverse-org/schemas/main/v{version}"
    config = {"schema_version": f"{schemas}/tasks-schema.json", "rounds": rounds or [hubverse_round(list(tasks))]}
    settings = {"schema_version": f"{schemas}/admin-schema.json", "name": "Rivers", "maintainer": "Rivers"}
    settings |= {"contact": {}, "file_format": ["csv", "parquet", "arrow"], "timezone": "Europe/London"}
    repository = {"repository": {"host": "github", "owner": "example", "name": "rivers"}}
    settings |= {"repository_url": "https://example.org"} if version < "3" else repository
    put(root / "hub-config/tasks.json", config | more)
    put(root / "hub-config/admin.json", settings | (admin or {}))
    put(root / "hub-config/model-metadata-schema.json", {"type": "object", "properties": {"model_id": {}}})
    put(root / METADATA, "team_abbr: lab\nmodel_abbr: flow\n")
    return root


def hubverse_row(type, id, value, **task_ids):
    ids = {"issued": ROUND, "target": "height", "lead": 1, "gauge": "007", **task_ids}
    return {**ids, "output_type": type, "output_type_id": id, "value": value}


def hubverse_quantiles(**task_ids):
    return [hubverse_row("quantile", level, 10 * level, **task_ids) for level in LEVELS]


def check_rows(root, rows, name=FILE, **options):
    return hubrules.validate(put(root / name, as_csv(rows)), **options)


_GIT_SETTINGS = [
    "user.name=Test",
    "user.email=test@example.org",
    "commit.gpgsign=false",
    # These only save time.
    "maintenance.auto=false",
    "core.fsync=none",
    "init.templateDir=",
]


def git(folder, *args):
    if not shutil.which("git"):
        pytest.skip("git is not installed")
    options = [word for setting in _GIT_SETTINGS for word in ("-c", setting)]
    env = {key: value for key, value in os.environ.items() if not key.startswith("GIT_")}
    done = subprocess.run(
        ["git", *options, *args], cwd=folder, env=env, check=True, capture_output=True, encoding="utf-8"
    )
    return done.stdout.strip()


def commit(folder):
    if not (folder / ".git").exists():
        git(folder, "init", "-q", "-b", "main")
    git(folder, "add", "-A")
    git(folder, "commit", "-q", "--allow-empty", "-m", "Change")
