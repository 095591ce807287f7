"""The process that runs dbt, in the warehouse's folder. Start-up overlaps the load's other work.

Each line on stdin asks for one build, and is answered by one line of JSON: a list of failures.
"""

import gc
import json
import os
import sys
from pathlib import Path
from typing import Any

from .workers import follow_parent

PROJECT = Path(__file__).parents[1] / "models"


def main(parent_id: int, command: list[str]) -> None:
    follow_parent(parent_id)
    answers = os.fdopen(os.dup(1), "w")
    os.dup2(2, 1)  # whatever dbt prints must not pass for an answer
    gc.disable()  # importing and parsing make many objects and no garbage
    from dbt.adapters.duckdb.connections import DuckDBConnectionManager
    from dbt.cli.main import dbtRunner

    folders = ["--project-dir", str(PROJECT), "--profiles-dir", str(PROJECT)]
    parsed = dbtRunner().invoke(["parse", *folders])
    manifest: Any = parsed.result
    for batch in sys.stdin:
        os.environ["IONOGRAD_BATCH"] = batch.strip()
        result = dbtRunner(manifest).invoke([*command, *folders]) if parsed.success else parsed
        DuckDBConnectionManager.close_all_connections()
        gc.collect(0)
        print(json.dumps(_failures(result)), file=answers, flush=True)
    os._exit(0)


def _failures(result: Any) -> list[str]:
    if result.exception is not None:
        return [str(result.exception)]
    return [
        f"{node.node.name}: {node.message}"
        for node in result.result
        if node.status in ("error", "fail")
    ]


if __name__ == "__main__":
    main(int(sys.argv[1]), sys.argv[2:])
