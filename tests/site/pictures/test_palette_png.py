import io

import numpy as np
import pytest
from PIL import Image

from site_builder.site.pictures.png import palette_png


@pytest.mark.parametrize("shape", [(1, 2), (37, 50)])
def test_pillow_reads_back_every_pixel(shape):
    random = np.random.default_rng(1)
    pixels = random.integers(16, size=shape, dtype=np.uint8)
    palette = random.integers(256, size=(16, 3), dtype=np.uint8)
    file = palette_png(pixels, palette)
    Image.open(io.BytesIO(file)).verify()
    assert np.array_equal(Image.open(io.BytesIO(file)).convert("RGB"), palette[pixels])
