from PIL import Image


def test_a_film_is_made_in_the_open_menu_and_saved(tab):
    page = tab.open("density?sample=harbour-hour").page
    page.get_by_test_id("stPopoverButton").filter(has_text="Download").click()
    tab.choose("film-duration", "5 s").settle().choose("film-kind", "GIF").settle()
    tab.widget("film-make").get_by_role("button").click()
    tab.widget("film-save").wait_for()
    with page.expect_download() as started:
        tab.widget("film-save").get_by_role("button").click()
    with Image.open(started.value.path()) as film:
        assert (started.value.suggested_filename, film.size, film.n_frames) == ("density-film.gif", (1280, 720), 100)
