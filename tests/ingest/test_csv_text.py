import numpy as np
import pytest

from site_builder.ingest.csv_text import csv_bytes

COLUMNS = {
    "floats": np.array([1.5, 0, np.nan, 0, 2e-9, 0, 3, 0])[::2],
    "days": np.array(["1918-10-01", "NaT", "2025-02-02", "2025-02-03"], "datetime64[D]"),
    "runs": np.array(["Köln", "Köln", "=1+1", "Köln"], object),
    "quoted": np.array(["", 'a "b", c', "", ""], object),
    "gaps": np.array(["a", None, "a", "b"], object),
}


@pytest.mark.parametrize("missing", ["", "NA"])
@pytest.mark.parametrize("name", COLUMNS)
def test_an_array_is_written_as_its_list_is(name, missing):
    values = COLUMNS[name]
    assert csv_bytes({name: values}, missing) == csv_bytes({name: values.tolist()}, missing)


def test_text_that_a_spreadsheet_would_run_stays_text():
    assert csv_bytes({"x": COLUMNS["runs"]}).decode() == "x\nKöln\nKöln\n'=1+1\nKöln\n"
