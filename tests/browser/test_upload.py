from pathlib import Path

import pytest

from tests.reading.samples import PICTURE, TRACKS

pytestmark = pytest.mark.browser


def test_bad_uploads_are_explained_and_the_data_stays(tab, tmp_path):
    def upload(name, content):
        (tmp_path / name).write_bytes(content)
        return tab.upload(tmp_path / name).text()

    tab.open()
    assert "6 rows read, 5 kept" in upload("ships.csv", f"{TRACKS}=1+1,soon,1,2,,\n".encode())
    for name, content, message in [
        ("empty.csv", b"", "empty.csv is empty"),
        ("plain.csv", b"<b>x</b>,**y**\n1,2\n", "among the columns <b>x</b>, **y**"),
        ("photo.csv", PICTURE, "photo.csv is a picture"),
    ]:
        text = upload(name, content).replace("\u2060", "")
        assert message in text
        assert "6 rows read, 5 kept" in text
    with tab.page.expect_download() as started:
        tab.page.get_by_role("button", name="Dropped rows").click()
    assert (
        Path(started.value.path()).read_text().splitlines()[1]
        == "ships.csv,7,missing or unreadable time,'=1+1,soon,1,2,,"
    )
    text = upload("other.csv", b"lon,lat\n1,50\n2,51\n")
    assert "2 rows read" in text
    assert "picture" not in tab.page.locator(".st-key-controls-upload").inner_text()


def test_an_upload_is_drawn_at_once_and_a_role_can_be_changed_above_its_column(tab, tmp_path):
    (tmp_path / "ships.csv").write_text(TRACKS)
    tab.open().upload(tmp_path / "ships.csv")
    assert "2 tracks of 5 fixes" in tab.map.inner_text()
    tab.page.get_by_role("combobox", name="Role of column 1").click()
    tab.page.get_by_role("option", name="–").click()
    assert "of 5 fixes" in tab.settle().map.inner_text()
    assert tab.page.locator(".ts-column").first.get_attribute("class") == "ts-column"
