"""What a home folder holds, read as its user would and with none of our code."""

import hashlib
import html
import json
import re
import tomllib

import dagster as dg
import pandas as pd


def instance(pvp):
    return dg.DagsterInstance.from_config(str(pvp.home / "dagster"))


def history(pvp):
    with instance(pvp) as dagster:
        runs = dagster.get_runs()
        return {
            "runs": {
                (run.run_id, run.job_name, run.status, run.tags.get("dagster/partition"))
                for run in runs
            },
            "logs": {(run.run_id, len(dagster.all_logs(run.run_id))) for run in runs},
            "materializations": {
                (key.to_user_string(), record.partition_key, record.run_id)
                for key in dagster.get_asset_keys()
                for record in dagster.fetch_materializations(key, limit=1000).records
            },
            "partitions": set(dagster.get_dynamic_partitions("game_patch")),
        }


def checksums(pvp, pattern):
    return {
        path.relative_to(pvp.home).as_posix(): hashlib.sha256(path.read_bytes()).hexdigest()
        for path in pvp.home.glob(pattern)
        if path.is_file()
    }


def options(pvp):
    """Each value in each `game.toml`, by game and key."""

    def values(node, *path):
        if not isinstance(node, dict):
            return {path: node}
        return {k: v for key, child in node.items() for k, v in values(child, *path, key).items()}

    paths = pvp.home.glob("games/*/game.toml")
    return values({path.parent.name: tomllib.loads(path.read_text()) for path in paths})


def alarms(pvp):
    """When each alarm in the ledger was raised, by game and cause."""
    watches = json.loads((pvp.home / "alarms.json").read_bytes())["watches"]
    return {
        (game, cause): alarm["since"]
        for game, watch in watches.items()
        for cause, alarm in watch["alarms"].items()
    }


def index(pvp):
    """The links on the index, and the sentences of its alarms."""
    page = html.unescape((pvp.home / "reports" / "index.html").read_text())
    alarms = re.findall(r"<small>since .*?</div>", page, re.S)
    return {*re.findall(r'href="(.+?)"', page), *re.findall(r"<p>(.+?)</p>", "".join(alarms))}


def reports(pvp):
    found = [json.loads(path.read_bytes()) for path in pvp.home.glob("reports/*/*/report.json")]
    return {(report["game"], report["patch"]): report for report in found}


def report_keys(pvp):
    """The path and kind of every value in any `report.json`. Empty lists and nulls have none."""

    def keys(node, path):
        if isinstance(node, dict):
            return {each for key, child in node.items() for each in keys(child, f"{path}.{key}")}
        if isinstance(node, list):
            return {each for child in node for each in keys(child, f"{path}[]")}
        kind = "number" if type(node) in (int, float) else type(node).__name__
        return set() if node is None else {(path, kind)}

    return keys(list(reports(pvp).values()), "")


def csv_columns(pvp):
    return {
        (path.relative_to(pvp.home).as_posix(), column)
        for path in pvp.home.glob("reports/*/*/*.csv")
        for column in pd.read_csv(path, nrows=0)
    }


def warehouse_columns(pvp):
    return set(
        pvp.query("SELECT table_name, column_name, data_type FROM information_schema.columns")
    )


def warehouse_rows(pvp, columns):
    """The rows of each table, in these columns."""
    names = {}
    for table, column, _ in sorted(columns):
        names.setdefault(table, []).append(f'"{column}"')
    return {
        table: repr(pvp.query(f"SELECT {', '.join(listed)} FROM {table} ORDER BY ALL"))
        for table, listed in names.items()
    }
