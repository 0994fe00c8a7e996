"""The experience study's figures in docs/speed.md: python benchmarks/experience.py [--large]"""

import json
import resource
import subprocess
import sys
import tempfile
import time
import warnings
from pathlib import Path

from run import row

FIRST, LAST, CAUSES = "2019-01-01", "2023-12-31", ("death", "lapse", "conversion")


def ours(path: str) -> list[float]:
    import xladdin

    tables = {"death": 3265}
    found = [xladdin.study_rates(path, FIRST, LAST, c, tables.get(c)) for c in CAUSES]
    return [found[0].events.sum(), found[0].exposure.sum()]


def actxps(path: str) -> list[float]:
    """By count and with no expected deaths, which is less than ours does."""
    import polars as pl
    from actxps import ExposedDF

    names = {"Policy number": "pol_num", "Issue date": "issue_date", "End date": "term_date"}
    data = pl.read_csv(path, try_parse_dates=True).rename(names | {"Status": "status"})
    found = [
        ExposedDF.expose_py(
            data, LAST, start_date=FIRST, target_status=cause, default_status="active"
        )
        .group_by("pol_yr")
        .exp_stats()
        .data
        for cause in CAUSES
    ]
    return [found[0]["n_claims"].sum(), found[0]["exposure"].sum()]


def write_listing(path: Path, millions: int) -> None:
    from xladdin.experience.generated import generated_listing

    for part in range(millions):
        listing = generated_listing(1_000_000, part)
        converted = listing.pop("Conversion date")
        listing["Policy number"] += 1_000_000 * part
        listing["Status"] = listing.Status.str.lower().mask(converted.notna(), "conversion")
        listing["End date"] = converted.fillna(listing.pop("Termination date"))
        listing.to_csv(path, mode="a", header=not part, index=False)


def measured(who: str, path: Path) -> tuple[float, float, list[float]]:
    """Seconds and megabytes in a new process, with its imports and the reading of the file."""
    start = time.perf_counter()
    done = subprocess.run([sys.executable, __file__, who, path], capture_output=True, check=True)
    return time.perf_counter() - start, *json.loads(done.stdout)


if __name__ == "__main__" and len(sys.argv) == 3:
    warnings.simplefilter("ignore")
    deaths = {"ours": ours, "actxps": actxps}[sys.argv[1]](sys.argv[2])
    status = Path("/proc/self/status")  # getrusage would count the parent's memory too
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    peak = int(status.read_text().split("VmHWM:")[1].split()[0]) if status.exists() else peak
    print(json.dumps([peak / 1000, list(map(float, deaths))]))
elif __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        for millions in (1, 10) if "--large" in sys.argv else (1,):
            write_listing(path := Path(folder, f"{millions}.csv"), millions)
            seconds, megabytes, (deaths, exposure) = min(measured("ours", path) for _ in range(2))
            row(
                f"{millions},000,000 policies, three causes",
                f"{seconds:.1f} s, {megabytes:,.0f} MB",
            )
            if millions == 1:
                theirs, memory, (claims, exposed) = min(measured("actxps", path) for _ in range(2))
                # It leaves out the part year with which the study opens.
                assert (
                    0.8 < exposed / exposure < 1
                    and abs(claims / exposed / (deaths / exposure) - 1) < 0.1
                )
                row(
                    "The same in actxps",
                    f"{theirs:.1f} s, {memory:,.0f} MB; {theirs / seconds:.1f} times as long",
                )
