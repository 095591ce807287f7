"""What a tab shows, and one thing that a visitor might do to it."""

from difflib import unified_diff
from functools import partial

from tests.support.browsing import PAGES, settle_after

_LOOKS = 30
_NUMBERS = {"lat": ("-15.9", "-22.7", ""), "lon": ("-47.9", "315", ""), "": ("20", "90", "300")}
_QUERIES = ("select 1 as one", "from stations order by station", "selekt")


def view(page):
    """Its lines of text and the value of each control. A chart's labels have no order."""
    return page.evaluate(
        """() => [
            ...['stMain', 'stSidebarUserContent'].flatMap(part => [
                ...document.querySelectorAll('[data-testid=stVegaLiteChart]')
            ].map(chart => chart.innerText.trim()).reduce(
                (text, own) => text.replace(own, () => own.split('\\n').sort().join('\\n')),
                document.querySelector(`[data-testid=${part}]`).innerText)
                .replace('This is the only event left in the list. ', '').split('\\n')),
            ...[...document.querySelectorAll('input, textarea')].map(
                input => `= ${input.type == 'checkbox' ? input.checked : input.value}`),
        ]"""
    )


def differences(page, other):
    """Those that last, since a chart is drawn again a moment after its page is done."""
    for _ in range(_LOOKS):
        found = list(unified_diff(view(page), view(other), n=1, lineterm=""))
        if not found:
            break
        page.wait_for_timeout(500)
    return found


def step_at_random(page, chance, home):
    """Does it, waits for the page, and says what it was."""
    moves = {
        "menu": partial(_follow_the_menu, page, chance),
        "reload": page.reload,
        "forward": page.go_forward,
    }
    if page.evaluate("navigation.canGoBack"):
        moves["back"] = page.go_back
    for kind, (selector, use) in _CONTROLS.items():
        if found := page.locator(selector).all():
            moves[kind] = partial(use, page, chance, chance.choice(found))
    (kind,) = chance.choices(list(moves), [_WEIGHTS.get(kind, 1) for kind in moves])
    settle_after(page, moves[kind])
    page.evaluate("document.activeElement.blur()")
    assert page.url.startswith(home)
    return kind


def _follow_the_menu(page, chance):
    page.locator(".st-key-menu").get_by_role("link", name=chance.choice(list(PAGES))).click()


def _pick(page, chance, box):
    box.focus()
    box.press("ArrowDown")
    page.get_by_role("listbox").wait_for()
    chance.choice(page.get_by_role("option").all()[:7]).click()
    page.keyboard.press("Escape")


def _type_a_number(page, chance, box):
    label = box.get_attribute("aria-label")
    box.fill(chance.choice(next(texts for part, texts in _NUMBERS.items() if part in label)))
    box.press("Enter")


def _type_a_day(page, chance, box):
    box.get_by_role("spinbutton").first.click()
    page.keyboard.type(chance.choice(("20031030", "20201029", "20240110")))
    page.locator("h1").click()


def _slide(page, chance, thumb):
    thumb.press(chance.choice(("PageUp", "PageDown", "ArrowLeft", "ArrowRight")))


def _run(page, chance, box):
    box.fill(chance.choice(_QUERIES))
    page.get_by_role("button", name="Run").click()


def _click(page, chance, target):
    target.click()


_CONTROLS = {
    "pick": ("[data-testid=stMain] [role=combobox]:visible", _pick),
    "station": ("[data-testid=stSidebar] [role=combobox]", _pick),
    "clear": ("button[aria-label='Clear all']", _click),
    "number": (".stNumberInput input:enabled", _type_a_number),
    "day": (".stDateInput", _type_a_day),
    "switch": (".stCheckbox label:has(input:enabled)", _click),
    "slide": (".stSlider input", _slide),
    "button": (".st-key-controls-satellites .stButton button, [class*=st-key-skip] button", _click),
    "section": (".stExpander summary", _click),
    "run": ("textarea[aria-label=Query]", _run),
}
_WEIGHTS = {"pick": 6, "menu": 5, "back": 4, "number": 3, "run": 3, "section": 4}
