import pytest
from PySide6.QtGui import QImage, QImageReader

from installer import icons


@pytest.mark.parametrize(("form", "some_sizes"), [("ico", {16, 32, 256}), ("icns", {32, 1024})])
def test_qt_reads_the_icon_at_each_size(qapp, tmp_path, form, some_sizes):
    path = tmp_path / f"icon.{form}"
    path.write_bytes(getattr(icons, form)())
    reader = QImageReader(str(path))
    sizes = {reader.read().width() for index in range(reader.imageCount()) if reader.jumpToImage(index)}
    assert sizes >= some_sizes


def test_both_ranges_and_their_overlap_show_at_16_pixels():
    picture = QImage.fromData(icons.png(16))
    assert [picture.pixelColor(*at).name() for at in ((4, 11), (8, 8), (11, 4))] == ["#56b4e9", "#ffffff", "#e69f00"]
