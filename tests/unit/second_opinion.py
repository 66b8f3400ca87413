"""Runs f11verify, given as the argument, on each image named on standard input. One process serves all."""
import runpy
import sys

volume = runpy.run_path(sys.argv[1])["Volume"]
for line in sys.stdin:
    try:
        kinds = sorted({f"{level}:{kind}" for level, kind, _ in volume(line.strip()).findings})
    except SystemExit as refusal:
        kinds = [str(refusal).split(":")[0].replace(" ", ":")]
    print(" ".join(kinds), flush=True)
