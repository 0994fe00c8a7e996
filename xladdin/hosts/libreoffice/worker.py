"""The process that serves LibreOffice's calls: one line of JSON in, one line out.

It ends when its input closes, which happens when LibreOffice does.
"""

import json
import sys
from typing import Any

from xladdin.errors import CellError
from xladdin.functions import FUNCTIONS
from xladdin.functions.calls import call


def _decode(item: dict[str, Any]) -> Any:
    return CellError(item["error"], item.get("message", "")) if "error" in item else item


def answer(request: dict[str, Any]) -> Any:
    if "formula" in request:
        from xladdin.hosts.explanation import calculated_again, explain, notes_on
        from xladdin.hosts.formulas import calls_ours

        values = {  # Calc gives an empty cell as empty text
            name: [[None if cell == "" else cell for cell in row] for row in rows]
            if isinstance(rows, list)
            else rows
            for name, rows in request["values"].items()
        }
        if "shown" not in request:  # its size is wanted, unless it is an error
            rows = calls_ours(request["formula"]) and calculated_again(
                request["formula"], values.get
            )
            is_known = rows and not isinstance(rows[0][0], CellError)
            return [len(rows), len(rows[0])] if rows and is_known else None
        if request["shown"] is None:
            return notes_on(request["formula"], values.get, request.get("room"))
        return explain(request["shown"], request["formula"], tuple(request["offset"]), values.get)
    if request["name"] not in FUNCTIONS:
        return CellError("#NAME?")
    return call(FUNCTIONS[request["name"]], request["args"])


def main() -> None:
    for line in sys.stdin:
        result = answer(json.loads(line, object_hook=_decode))
        print(json.dumps(result, default=lambda error: {"error": error.code}), flush=True)


if __name__ == "__main__":
    main()
