"""Time featmill against its peers, as whole processes, and check every result."""

import argparse
import json
import sys
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from statistics import median
from typing import Any

sys.dont_write_bytecode = True

from contestants import Contestant, Failure, Run
from workloads import PEERS, Attempt, Workloads


@dataclass
class Entry:
    """One contestant in one workload. After a failure it runs no more."""

    who: Contestant
    runs: list[Run] = field(default_factory=list)
    passed: bool = True
    note: str = ""

    def attempt(self, workload: Callable[[Contestant], Attempt]) -> None:
        try:
            run, check = workload(self.who)
            self.runs.append(run)
            try:
                self.note = check()
            except (OSError, ValueError, LookupError, TypeError, AttributeError) as error:
                raise Failure(f"unreadable result: {error!r}") from error
        except Failure as failure:
            self.passed, self.note = False, str(failure)

    def summary(self, featmill_seconds: float | None) -> dict[str, Any]:
        seconds = self.seconds()
        inner = [run.seconds_after_startup for run in self.runs if run.seconds_after_startup is not None]
        base = featmill_seconds if self.passed else None
        return {
            "seconds": seconds,
            "ratio": seconds / base if seconds and base else None,
            "seconds_after_startup": median(inner) if inner else None,
            "ratio_after_startup": median(inner) / base if inner and base else None,
            "peak_mb": max(run.peak_bytes for run in self.runs) / 1e6 if self.runs else None,
            "each_run_seconds": [run.seconds for run in self.runs],
            "passed": self.passed,
            "note": self.note,
        }

    def seconds(self) -> float | None:
        return median(run.seconds for run in self.runs) if self.runs else None


def race(workload: Callable[[Contestant], Attempt], contestants: list[Contestant], runs: int) -> dict[str, Any]:
    entries = {who.name: Entry(who) for who in contestants}
    for _ in range(runs):
        for entry in entries.values():
            if entry.passed:
                entry.attempt(workload)
    ours = entries.get("featmill")
    base = ours.seconds() if ours and ours.passed else None
    return {name: entry.summary(base) for name, entry in entries.items()}


def show(workload: str, results: dict[str, Any]) -> None:
    def cell(value: float | None, digits: int) -> str:
        return f"{'-' if value is None else f'{value:.{digits}f}':>12}"

    print(f"{workload:20}{'seconds':>12}{'/ featmill':>12}{'peak MB':>12}  check")
    for name, row in results.items():
        verdict = f"{'ok' if row['passed'] else 'FAILED'}: {row['note']}"
        print(f"  {name:18}{cell(row['seconds'], 3)}{cell(row['ratio'], 2)}{cell(row['peak_mb'], 0)}  {verdict}")
        if row["seconds_after_startup"] is not None:
            inner = cell(row["seconds_after_startup"], 3) + cell(row["ratio_after_startup"], 2)
            print(f"    {'after start-up':16}{inner}")
    print(flush=True)


def parse_arguments() -> argparse.Namespace:
    peers = sorted({peer for names in PEERS.values() for peer in names})
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("dir", type=Path, help="a folder made by prepare.py")
    parser.add_argument("workloads", nargs="*", metavar="workload", help=f"{', '.join(PEERS)} (default: all)")
    parser.add_argument("--bin", type=Path, default=Path("bin/featmill.js"), help="default: %(default)s")
    parser.add_argument("--runs", type=int, default=3, help="default: %(default)s")
    parser.add_argument("--peers", default=",".join(peers), help="some of %(default)s, or none")
    parser.add_argument("--limit", type=float, default=600, help="seconds allowed for a run (default: %(default)s)")
    parser.add_argument("--json", type=Path, metavar="FILE", help="also write the results here")
    args = parser.parse_intermixed_args()
    args.peers = args.peers.split(",")
    if unknown := (set(args.workloads) - set(PEERS)) | (set(args.peers) - {*peers, "none"}):
        parser.error(f"no such workload or peer: {', '.join(sorted(unknown))}")
    if args.runs < 1:
        parser.error("--runs must be at least 1")
    if not (args.dir / "prepared.json").exists():
        parser.error(f"run prepare.py {args.dir} first")
    if not args.bin.exists():
        if args.peers == ["none"]:
            parser.error(f"{args.bin} does not exist")
        print(f"{args.bin} does not exist, so only the peers run.\n", file=sys.stderr)
    return args


def main() -> int:
    args = parse_arguments()
    workloads = Workloads(args.dir.resolve())
    featmill = [Contestant("featmill", args.limit, args.bin.resolve())] if args.bin.exists() else []
    results = {}
    for name in args.workloads or PEERS:
        peers = [Contestant(peer, args.limit) for peer in PEERS[name] if peer in args.peers]
        if featmill or peers:
            results[name] = race(getattr(workloads, name), featmill + peers, args.runs)
            show(name, results[name])
        if args.json:
            args.json.write_text(json.dumps({"scale": workloads.scale, "workloads": results}, indent=2) + "\n")
    return int(any(not rows["featmill"]["passed"] for rows in results.values() if "featmill" in rows))


if __name__ == "__main__":
    sys.exit(main())
