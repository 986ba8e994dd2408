"""Fits the forecast models and `joint`, and writes their parameters into the package.

python -m training FOLDER [--model learned|mix|joint]

FOLDER holds the files that training/inputs.py lists. Needs the extra `fit`.
"""

import argparse
import json
from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict
from pathlib import Path

from site_builder.methods.forecast.parameters import FITTED_SEASONS, LAST_FITTED_DAY, fitted_file
from site_builder.methods.forecast.registry import LEARNED, MIX
from site_builder.methods.rt.joint.parameters import FITTED_FILE
from site_builder.methods.rt.registry import JOINT
from site_builder.model.series import Floats
from training import joint
from training.inputs import InputFiles, weekly_streams
from training.learned import examples_of, fit_learned
from training.mix import case_samples, death_samples, fit_mix

LEFT_OUT = (None, *FITTED_SEASONS)
DECIMALS = 4

# The parameters without a given season, or with all of them.
Fit = Callable[[int | None], Mapping[str, object]]


def learned(files: InputFiles) -> Fit:
    examples = examples_of(weekly_streams(files))
    return lambda season: asdict(fit_learned(examples, season))


def mix(files: InputFiles) -> Fit:
    samples = {"cases": case_samples(files), "deaths": death_samples(files)}
    return lambda season: {target: asdict(fit_mix(own, season)) for target, own in samples.items()}


def joint_fit(files: InputFiles) -> Fit:
    panels = list(joint.read_panels(files))
    return lambda _: {"parameters": asdict(joint.fit_joint(panels))}


def write(parameters: Mapping[str, object], files: InputFiles, path: Path) -> None:
    def plain(values: Floats) -> object:
        return (values.astype(float).round(DECIMALS) + 0).tolist()

    fitted_to = {"last_day": files.last.isoformat(), "files": files.manifest}
    text = json.dumps({"fitted_to": fitted_to, **parameters}, default=plain, separators=(",", ":"))
    path.write_bytes(f"{text}\n".encode())


def main(arguments: Sequence[str] | None = None) -> None:
    models = {LEARNED: learned, MIX: mix}
    parser = argparse.ArgumentParser(prog="python -m training", description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--model", choices=[*models, JOINT], help="default: all")
    given = parser.parse_args(arguments)
    for model in [given.model] if given.model else [*models, JOINT]:
        files = InputFiles(
            given.folder, joint.LAST_FITTED_DAY if model == JOINT else LAST_FITTED_DAY
        )
        try:
            fit = models.get(model, joint_fit)(files)
        except FileNotFoundError as error:
            parser.error(str(error))
        for season in [None] if model == JOINT else LEFT_OUT:
            path = FITTED_FILE if model == JOINT else fitted_file(model, season)
            write(fit(season), files, path)
            print("wrote", path.name, flush=True)


if __name__ == "__main__":
    main()
