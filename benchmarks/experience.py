"""The experience study's figures in docs/speed.md: python benchmarks/experience.py [--large]"""

import json
import resource
import subprocess
import sys
import tempfile
import time
import warnings
from functools import partial
from pathlib import Path

FIRST, LAST, CAUSES = "2019-01-01", "2023-12-31", ("death", "lapse", "conversion")
TABLE_FILE = "table.csv"
PEERS = {"actxps": "The same in actxps", "counts": "actxps by count alone, with no expected deaths"}


def ours(path: str) -> list[float]:
    import xladdin

    tables = {"death": 3265}
    found = [xladdin.study_rates(path, FIRST, LAST, c, tables.get(c)) for c in CAUSES]
    return [found[0].events.sum(), found[0].exposure.sum()]


def actxps(path: str, in_full: bool = True) -> list[float]:
    """In full, it gives what ours does: count and amount, expected deaths, bounds, credibility."""
    import polars as pl
    from actxps import ExposedDF

    names = {"Policy number": "pol_num", "Issue date": "issue_date", "End date": "term_date"}
    data = pl.read_csv(path, try_parse_dates=True).rename(names | {"Status": "status"})
    found = []
    for cause in CAUSES:
        exposed = ExposedDF.expose_py(
            data, LAST, start_date=FIRST, target_status=cause, default_status="active"
        )
        options = {"conf_int": in_full, "credibility": in_full}
        if in_full and cause == "death":
            rates = pl.read_csv(Path(path).with_name(TABLE_FILE))
            rates = rates.cast({"pol_yr": exposed.data["pol_yr"].dtype})
            exposed.data = exposed.data.join(rates, on=["Issue age", "pol_yr"], how="left")
            options["expected"] = "q"
        for weight in (None, "Face amount") if in_full else (None,):
            found.append(exposed.group_by("pol_yr").exp_stats(wt=weight, **options).data)
    return [found[0]["n_claims"].sum(), found[0]["exposure"].sum()]


def write_table(path: Path) -> None:
    """For actxps, which has no library."""
    import xladdin

    cells = ((x, t) for x in range(18, 81) for t in range(30))
    rows = (f"{x},{t + 1},{xladdin.mort_q(x, 3265, t)}\n" for x, t in cells)
    path.write_text("Issue age,pol_yr,q\n" + "".join(rows))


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
    studies = {"ours": ours, "actxps": actxps, "counts": partial(actxps, in_full=False)}
    deaths = studies[sys.argv[1]](sys.argv[2])
    status = Path("/proc/self/status")  # getrusage would count the parent's memory too
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    peak = int(status.read_text().split("VmHWM:")[1].split()[0]) if status.exists() else peak
    print(json.dumps([peak / 1000, list(map(float, deaths))]))
elif __name__ == "__main__":
    from run import row  # not in the timed processes, since it imports every peer

    with tempfile.TemporaryDirectory() as folder:
        write_table(Path(folder, TABLE_FILE))
        for millions in (1, 10) if "--large" in sys.argv else (1,):
            write_listing(path := Path(folder, f"{millions}.csv"), millions)
            seconds, megabytes, (deaths, exposure) = min(measured("ours", path) for _ in range(3))
            row(
                f"{millions},000,000 policies, three causes",
                f"{seconds:.1f} s, {megabytes:,.0f} MB",
            )
            for peer, work in PEERS.items() if millions == 1 else ():
                theirs, memory, (claims, exposed) = min(measured(peer, path) for _ in range(3))
                # It leaves out the part year with which the study opens.
                assert (
                    0.8 < exposed / exposure < 1
                    and abs(claims / exposed / (deaths / exposure) - 1) < 0.1
                )
                row(
                    work,
                    f"{theirs:.1f} s, {memory:,.0f} MB; {theirs / seconds:.1f} times as long",
                )
