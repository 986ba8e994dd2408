"""Small helpers for the tests of the public sources."""

from site_builder.config.owner import built_in_config

SOURCES = built_in_config().sources


def cases_of(dataset, source, region, disease=None, signal=None, group=""):
    [series] = [
        each
        for each in dataset.series
        if (each.source, each.region, each.group) == (source, region, group)
        and disease in (None, each.disease)
        and signal in (None, each.signal.kind)
    ]
    return series


def edit_lines(path, change):
    """`change` takes the lines without their ends, the header first, and returns new ones."""
    lines = change(path.read_text("utf-8").splitlines())
    path.write_text("".join(f"{line}\n" for line in lines), "utf-8")


def without(text):
    return lambda lines: [line for line in lines if text not in line]


def plus(*rows):
    return lambda lines: [*lines, *rows]


def replacing(old, new):
    return lambda lines: [line.replace(old, new) for line in lines]
