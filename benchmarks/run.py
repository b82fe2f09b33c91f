"""Time whole processes beside one that only reads the same files: `python benchmarks/run.py`. Not for Windows."""

import importlib.util
import os
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

HUBRULES = [sys.executable, "-P", "-m", "hubrules"]
READ = """
import sys, pyarrow as pa
for path in sys.argv[1:]:
    if path.endswith(".parquet"):
        import pyarrow.parquet as pq; pq.ParquetFile(path).read()
    else:
        import pyarrow.csv as csv
        types = dict.fromkeys(["location", "output_type_id"], pa.string())
        csv.read_csv(path, convert_options=csv.ConvertOptions(column_types=types))
"""


def measure(command, exits):
    start = time.perf_counter()
    process = subprocess.Popen(list(map(str, command)), stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if os.waitstatus_to_exitcode(status) != exits:
        sys.exit(f"this did not exit {exits}: {command[:6]}")
    return time.perf_counter() - start, usage.ru_maxrss / (1 << (20 if sys.platform == "darwin" else 10))


def compare(title, command, other, runs, exits=0):
    """By turns, so that both meet the same machine; the best time and the highest memory of each."""
    pairs = [(measure(command, exits), measure(other, 0)) for _ in range(runs)]
    ours, theirs = (min(pair[side][0] for pair in pairs) for side in (0, 1))
    memory = max(pair[0][1] for pair in pairs)
    print(f"| {title} | {ours:.2f} s | {theirs:.2f} s | {ours / theirs:.1f}× | {memory:.0f} MiB |", flush=True)


def generate(root):
    import data

    files = data.season(root / "season")
    return {
        "season": files,
        "tenth": data.season(root / "tenth", models=4, weeks=23),
        "wrong": data.all_wrong(files[0], root / files[0].name),
        "counties": data.counties(root / "covid"),
        "samples": data.samples(root / "samples"),
        "few": data.samples(root / "few", places=5),
        "small": data.one_row(root / "small"),
        "wide": data.one_row(root / "wide", values=1000),
        "rounds": data.one_row(root / "rounds", rounds=10_000),
        "fewer": data.one_row(root / "fewer", rounds=1000),
    }


def main():
    with tempfile.TemporaryDirectory() as scratch:
        root = Path(scratch)
        # In a process of its own, as a child's peak memory starts from its parent's.
        with ProcessPoolExecutor(1) as pool:
            made = pool.submit(generate, root).result()
        read, validate = [sys.executable, "-c", READ], [*HUBRULES, "validate"]
        week, season = made["season"][0], root / "season/model-output"
        print("| Work | Time | Bare read | Ratio | Peak memory |\n|---|---|---|---|---|")
        compare("A week's FluSight file", [*validate, week], [*read, week], 15)
        if importlib.util.find_spec("pandera"):
            pandera = [sys.executable, Path(__file__).with_name("with_pandera.py"), week]
            compare("The same, by pandera on polars", pandera, [*read, week], 7)
        compare("1.1 million sample rows, Parquet", [*validate, made["samples"]], [*read, made["samples"]], 7)
        compare("A season, 936 files", [*validate, season], [*read, *made["season"]], 3)
        covid = [*validate, made["counties"], "--hub", "covid-2020"]
        compare("A COVID file with every county", covid, [*read, made["counties"]], 7)
        wrong = [*validate, made["wrong"], "--hub", root / "season"]
        compare("A FluSight file with every row wrong", wrong, [*read, made["wrong"]], 7, exits=1)
        print("\n| Larger work, against smaller | Larger | Smaller | Ratio | Peak memory |\n|---|---|---|---|---|")
        compare("Ten times the rows", [*validate, made["samples"]], [*validate, made["few"]], 5)
        compare("Ten times the files", [*validate, season], [*validate, root / "tenth/model-output"], 3)
        compare("10,000 rounds, against 1,000", [*validate, made["rounds"]], [*validate, made["fewer"]], 5)
        compare("10^12 combinations, against 1", [*validate, made["wide"]], [*validate, made["small"]], 7)
        score = [*HUBRULES, "score", season, "--observed", root / "season/observed.csv", "--output", root / "s.csv"]
        compare(
            "Scoring the season, against validating it", [*score, "--baseline", "team0-model"], [*validate, season], 3
        )


if __name__ == "__main__":
    main()
