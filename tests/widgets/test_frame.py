import asyncio

import pytest

from lithofluid.widgets import Explorer
from lithofluid.widgets.controls import Choice, Slider
from lithofluid.widgets.topic import Topic


@pytest.fixture
def calls():
    return []


@pytest.fixture
def explorer(calls):
    def compute(count, scale, word):
        calls.append((count, scale))
        if count == 9:
            raise ValueError("<b>nine</b>")
        return {"height": scale / (count - 8)}

    controls = (
        Slider("count", "Count", 1, 0, 9, 1, playable=True),
        Slider("scale", "Scale", 1, 0.1, 10),
        Choice("word", "Word", "one", ("one", "two")),
    )
    topic = Topic(
        "toy",
        controls,
        compute,
        lambda figure, variant: [figure.subplots()],
        lambda panels, scene: panels[0].axhline(scene.height),
        lambda scene: scene.word,
    )
    return Explorer(topic, count=2)


def test_moves_that_wait_together_are_drawn_once(explorer, calls):
    async def drag():
        for value in range(3, 8):
            explorer._inputs["count"].value = value
            explorer._inputs["scale"].value = value
        await asyncio.sleep(0.05)

    asyncio.run(drag())
    assert calls == [(2, 1), (7, 7)]


def test_a_step_that_was_on_its_way_does_not_undo_a_reset(explorer):
    (player,) = explorer._players
    player.set_state({"playing": True})
    player.set_state({"value": 3})
    assert explorer.settings["count"] == 3
    explorer.reset()
    player.set_state({"value": 4})
    assert explorer.settings["count"] == player.value == 2
    player.set_state({"value": 0})  # its own button for going back
    assert explorer.settings["count"] == 0


def test_reset_draws_once_at_the_settings_of_the_call(explorer, calls):
    explorer.set(count=4, scale=3)
    explorer.reset()
    assert calls == [(2, 1), (4, 3), (2, 1)]


def test_the_busy_sign_shows_while_it_works_and_goes_even_after_an_error(explorer):
    shown = []
    explorer._busy.layout.observe(lambda change: shown.append(change.new != "none"), "display")
    explorer.set(count=3)
    with pytest.raises(ZeroDivisionError):
        explorer.set(count=8)
    assert shown == [True, False, True, False]


def test_a_message_stays_text_and_has_no_figure(explorer):
    explorer.set(count=9)
    assert "&lt;b&gt;nine" in explorer._message.value
    with pytest.raises(ValueError, match="impossible"):
        explorer.figure()


def test_an_unexpected_error_is_shown_and_raised_and_the_explorer_recovers(explorer):
    with pytest.raises(ZeroDivisionError):
        explorer._inputs["count"].value = 8
    assert "ZeroDivisionError" in explorer._message.value
    explorer.reset()
    assert explorer.caption == "one"


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"cuont": 1}, "no control 'cuont', only count, scale, word"),
        ({"count": 12}, "between 0 and 9, got 12"),
        ({"count": 1.5}, "whole number, got 1.5"),
        ({"scale": float("nan")}, "got nan"),
        ({"scale": "2"}, "a number, got '2'"),
        ({"count": 3, "word": "six"}, "got 'six'"),
    ],
)
def test_a_bad_setting_is_refused_and_changes_nothing(explorer, settings, message):
    before = explorer.settings
    with pytest.raises(ValueError, match=message):
        explorer.set(**settings)
    assert explorer.settings == before
