"""No verdict is lost, doubled or given to the wrong event."""

import pytest
from playwright.sync_api import expect

from ionograd.warehouse.user.reviews import login_name, record_review
from tests.dashboards.tabs import Tab
from tests.support.browsing import exhibit, press, serving, settle, settle_after, visit
from tests.support.using import command, command_here, copy_of, rows, value


@pytest.fixture(scope="module")
def copied(real_warehouse, tmp_path_factory):
    return copy_of(real_warehouse, tmp_path_factory.mktemp("reviewing"))


@pytest.fixture
def warehouse(copied):
    for file in (copied / "user" / "reviews").iterdir():
        file.unlink()
    return copied


def reviews(warehouse):
    return rows(warehouse, "select event_id, verdict, state from reviews order by reviewed_at")


def test_verdicts_from_two_tabs_conflict_until_a_third_settles_them(warehouse):
    first, second = Tab(warehouse, "review"), Tab(warehouse, "review")
    event = first.value("Event")
    first.click("Accept", Reviewer="Ana")
    second.click("Reject", Reviewer="Bo")
    assert value(warehouse, "select review from events where event_id = ?", event) == "conflicting"
    assert "Ana accepted this event, so the reviews conflict" in second.text()
    assert second.value("Event") == event
    second.click("Reject")
    assert [state for *_, state in reviews(warehouse)] == ["superseded", "superseded", "current"]


@pytest.mark.parametrize(
    ("label", "choice"), [("List", "Rejected"), ("Stations", ["AMC2"]), ("Methods", ["pair"])]
)
def test_another_list_drops_the_old_event(warehouse, label, choice):
    old = value(warehouse, "select min(event_id) from events where station = 'BELE'")
    tab = Tab(warehouse, f"review?event={old}").set(label, choice)
    assert "event" not in tab.parameters
    assert tab.value("Event") != old


def test_a_link_keeps_its_event_once_reviewed_and_an_unknown_one_shows_no_other(warehouse):
    event = value(warehouse, "select max(event_id) from events")
    record_review(warehouse, event, "reject", "a slip", "Ana")
    tab = Tab(warehouse, f"review?event=+{event.lower()}")
    assert (tab.value("Event"), list(tab.parameters)) == (event, ["event"])
    assert "Rejected by Ana: a slip" in tab.text()
    unknown = Tab(warehouse, "review?event=none")
    assert "There is no event NONE" in unknown.text()
    assert [button.label for button in unknown.app.button] == ["Undo"]


def test_the_end_of_a_list_says_so_and_undo_goes_back_with_the_note(warehouse):
    tab = Tab(warehouse, "review?method=pair")
    events = tab.control("Event").options
    for event in events:
        tab.click("Reject", Note=f"on {event}")
    assert "“Awaiting review” has no event" in tab.text()
    assert "event" not in tab.parameters
    tab.click("Undo")
    assert (tab.value("Event"), tab.value("Note")) == (events[-1], f"on {events[-1]}")
    assert [event for event, *_ in reviews(warehouse)] == events[:-1]


def test_undo_restores_the_verdict_before_but_never_pulls_one_from_under_another(warehouse):
    event = value(warehouse, "select max(event_id) from events")
    record_review(warehouse, event, "accept", reviewer="Ana")
    tab = Tab(warehouse, f"review?event={event}").click("Reject").click("Undo")
    assert reviews(warehouse) == [(event, "accepted", "current")]
    tab.click("Reject")
    record_review(warehouse, event, "accept", reviewer="Bo")
    assert "Bo has since replaced that review" in tab.click("Undo").text()
    assert len(reviews(warehouse)) == 3


def test_skip_keeps_the_note(warehouse):
    tab = Tab(warehouse, "review")
    event = tab.value("Event")
    assert tab.click("Skip", Note="look again").value("Note") == ""
    assert tab.set("Event", event).value("Note") == "look again"


def test_a_review_is_signed_only_with_the_name_on_the_screen(warehouse):
    assert Tab(warehouse, "review").value("Reviewer") == login_name()
    visitor = Tab(warehouse, "review", private=False).click("Accept")
    assert "Give your name" in visitor.text()
    assert reviews(warehouse) == []


def test_events_are_listed_by_recency(warehouse):
    newest = "select event_id from events order by start_time desc limit 3"
    events = [event for (event,) in rows(warehouse, newest)]
    assert Tab(warehouse, "review?order=newest").value("Event") == events[0]
    for event in events:
        record_review(warehouse, event, "accept", reviewer="Ana")
    listed = Tab(warehouse, "review?list=All&order=reviewed").control("Event").options
    assert listed[:3] == events[::-1]


def test_the_unresolved_list_holds_those_that_no_one_has_rejected(warehouse):
    query = "select event_id from events where unresolved order by event_id"
    rejected, accepted, *others = (event for (event,) in rows(warehouse, query))
    record_review(warehouse, rejected, "reject", reviewer="Ana")
    record_review(warehouse, accepted, "accept", reviewer="Ana")
    assert Tab(warehouse, "review?list=unresolved").control("Event").options == [accepted, *others]


def an_episode(warehouse):
    """Its id and events, of which Ana has accepted the first."""
    ((episode, events),) = rows(
        warehouse,
        """select episode_id, list(event_id order by event_id) from events
        group by episode_id having count(*) > 2 order by count(*), episode_id limit 1""",
    )
    record_review(warehouse, events[0], "accept", reviewer="Ana")
    return episode, events


def rejected(warehouse):
    query = "select event_id from events where review = 'rejected' order by event_id"
    return [event for (event,) in rows(warehouse, query)]


def test_a_verdict_on_several_takes_those_on_the_screen_and_is_undone_as_one(warehouse):
    _, (accepted, first, *rest) = an_episode(warehouse)
    other = value(warehouse, "select max(event_id) from events where method = 'pair'")
    tab = Tab(warehouse, f"review?event={first}&episode=true&also={other}")
    judged, listed = sorted([first, *rest, other]), tab.text("exhibit-judged-together")
    assert all(event in listed for event in judged) and accepted not in listed
    assert not tab.control("Reject").proto.shortcut
    tab.click(f"Reject all {len(judged)}", Note="one fault")
    assert rejected(warehouse) == judged
    assert list(tab.parameters) == ["event"] and tab.value("Event") not in judged
    tab.click("Undo")
    assert reviews(warehouse) == [(accepted, "accepted", "current")]


def test_the_command_judges_episodes_events_and_walls_together_or_not_at_all(warehouse):
    episode, (_, *awaiting) = an_episode(warehouse)
    pair = value(warehouse, "select max(event_id) from events where method = 'pair'")
    wall = value(warehouse, "select min(wall_id) from walls where station = 'SMST'")

    def review(*arguments, expect=0):
        return command_here("review", *arguments, "-w", warehouse, expect=expect).output

    assert "'NONE-G01', so nothing was saved" in review(pair, "NONE-G01", "reject", expect=1)
    assert "no episode" in review(pair, "NONE-20240101T000000", "reject", expect=1)
    assert "no verdict" in review(pair, "rejekt", expect=2)
    assert "Name what" in review("reject", expect=2)
    assert rejected(warehouse) == []
    said = review(episode.lower(), pair, wall, "reject", "--note", "one fault")
    assert f"{len(awaiting)} events rejected. It has 1 with a verdict already" in said
    assert rejected(warehouse) == sorted([*awaiting, pair])
    assert review(pair, wall).count("one fault") == 2


def test_a_damaged_review_is_named_at_once(warehouse):
    record_review(warehouse, value(warehouse, "select max(event_id) from events"), "reject")
    tab = Tab(warehouse, "threat?station=GARL")
    (file,) = (warehouse / "user" / "reviews").iterdir()
    assert file.name not in tab.text()
    file.write_bytes(file.read_bytes()[:50])
    assert f"Damaged review: user/reviews/{file.name}" in tab.run().text()
    assert file.name in command("review", "-w", warehouse).stderr


@pytest.mark.lengthy
def test_reviewing_by_mouse_and_keys_on_one_screen(page, warehouse):
    page.set_viewport_size({"width": 1280, "height": 800})
    with serving(warehouse) as address:
        visit(page, address + "review")
        for part in (".st-key-decide", ".evidence", ".st-key-exhibit-event-gradient"):
            expect(page.locator(part)).to_be_in_viewport(ratio=1)
        page.get_by_role("textbox", name="Reviewer").fill("José; B")
        page.reload()
        settle(page)

        accept = page.get_by_role("button", name="Accept")
        settle_after(page, accept.dblclick)
        # A slow hand, whose second click finds the next event already there.
        settle_after(page, lambda: accept.dispatch_event("click", {"detail": 2}))
        assert rows(warehouse, "select verdict, reviewer from reviews") == [("accepted", "José; B")]

        page.get_by_role("textbox", name="Note").press_sequentially("a sux")
        page.locator("h1").click()
        press(page, "x")
        assert value(warehouse, "select note from reviews where verdict = 'rejected'") == "a sux"
        press(page, "u")
        assert len(reviews(warehouse)) == 1


@pytest.mark.lengthy
def test_a_note_typed_while_the_next_event_comes_judges_nothing(page, warehouse):
    sentence = "a slip, as six sax tunes suggest; " * 2
    with serving(warehouse) as address:
        visit(page, address + "review")
        note = page.get_by_role("textbox", name="Note")
        page.wait_for_timeout(1000)
        page.keyboard.press("x")
        note.click()
        page.keyboard.type(sentence, delay=60)
        settle(page)
        assert [verdict for _, verdict, _ in reviews(warehouse)] == ["rejected"]
        expect(note).to_have_value(sentence)
        page.keyboard.press("Escape")
        page.wait_for_selector("body[data-keys=on]", state="attached")
        page.keyboard.type("x" * 30, delay=100)  # far faster than anyone can look
        settle(page)
        assert len(reviews(warehouse)) == 2
        assert value(warehouse, "select max(note) from reviews") == sentence


@pytest.mark.lengthy
def test_unsent_text_and_the_site_outlast_a_visit_to_another_page(page, real_address):
    def turn_to(title):
        page.locator(".st-key-menu").get_by_role("link", name=title).click()
        expect(page.locator("h1")).to_have_text(title)
        settle(page)

    site = "threat?lat=-22.7&lon=-45&radius=50&open=worst"
    visit(page, real_address + site)
    exhibit(page, "worst-events").get_by_role("link").first.click()
    typed = {"Note": "not yet sure", "Reviewer": "Ana"}
    for label, text in typed.items():
        page.get_by_role("textbox", name=label).fill(text)
    turn_to("SQL")
    page.get_by_role("textbox", name="Query").fill("select 6 * 7")
    turn_to("Threat model")
    assert page.url == real_address + site
    turn_to("Event review")
    for label, text in typed.items():
        expect(page.get_by_role("textbox", name=label)).to_have_value(text, timeout=5000)
    turn_to("SQL")
    expect(page.get_by_role("textbox", name="Query")).to_have_value("select 6 * 7", timeout=5000)
    page.get_by_role("button", name="Run").click()
    expect(page.locator(".result")).to_contain_text("42")
