"""Fits the forecast models, and writes their parameters into the package.

python -m training FOLDER [--model learned|mix]

FOLDER holds the publishers' files under the names of the download cache. Needs the extra `fit`.
"""

import argparse
import json
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path

from site_builder.methods.forecast.parameters import FITTED_SEASONS, LAST_FITTED_DAY, fitted_file
from site_builder.methods.forecast.registry import LEARNED, MIX
from site_builder.model.series import Floats
from training.inputs import Stream, read_streams
from training.learned import examples_of, fit_learned
from training.mix import case_samples, death_samples, fit_mix

LEFT_OUT = (None, *FITTED_SEASONS)
DECIMALS = 4


def write_learned(streams: Sequence[Stream]) -> None:
    examples = examples_of(streams)
    for season in LEFT_OUT:
        write(asdict(fit_learned(examples, season)), fitted_file(LEARNED, season))


def write_mix(folder: Path, streams: Sequence[Stream]) -> None:
    samples = {"cases": case_samples(folder, streams), "deaths": death_samples(folder)}
    for season in LEFT_OUT:
        fitted = {target: asdict(fit_mix(own, season)) for target, own in samples.items()}
        write(fitted, fitted_file(MIX, season))


def write(parameters: object, path: Path) -> None:
    def plain(values: Floats) -> object:
        return (values.astype(float).round(DECIMALS) + 0).tolist()

    text = json.dumps(parameters, default=plain, separators=(",", ":"))
    path.write_bytes(f"{text}\n".encode())
    print("wrote", path.name, flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--model", choices=[LEARNED, MIX], help="default: both")
    arguments = parser.parse_args()
    streams = read_streams(arguments.folder, LAST_FITTED_DAY)
    if arguments.model != MIX:
        write_learned(streams)
    if arguments.model != LEARNED:
        write_mix(arguments.folder, streams)


if __name__ == "__main__":
    main()
