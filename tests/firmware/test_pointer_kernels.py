from array import array

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import kernels

movement, dwell, history, scrolling = (
    kernels.firmware(f"control.pointing.{name}") for name in ("movement", "dwell", "history", "scrolling")
)
activity, worn_offset = map(kernels.firmware, ("control.activity", "motion.worn_offset"))


def stretches(most, longest):
    rate = st.sampled_from([-most, 0, most]) | st.integers(-most, most) | st.integers(-300, 300)
    return st.lists(st.tuples(st.tuples(rate, rate, rate), st.integers(1, longest)), min_size=1, max_size=4)


def smoothed(rates):
    state = activity.new_state()
    state[activity.RATES : activity.RATES + 3] = array("i", [16 * rate for rate in rates])
    return state


@settings(max_examples=25)
@given(stretches(58_000, 40), st.sampled_from([5, 50]), st.sampled_from([0, 600]))
def test_full_scale_at_the_highest_settings_overflows_nothing(turns, dt_ms, lag_ms):
    moved, dwelt, past = (
        movement.new_state(lag_ms, 768, True, True),
        dwell.new_state(10_000, 163_840),
        history.new_state(),
    )
    moved[movement.GAIN], wheel = 16 * 200 * 4, array("i", [0] * scrolling._SPEED_PER_CENT + [500])
    for rates, count in turns:
        for _ in range(count):
            movement.update(moved, array("i", rates), smoothed(rates), dt_ms)
            dwell.update(dwelt, moved, dt_ms)
            history.note(past, moved, smoothed(rates), dt_ms)
            scrolling._follow(wheel, array("i", rates), dt_ms)
            scrolling._count_steps(wheel, smoothed([0, 0, 0]), dt_ms)
    history.rewind(past, history.swing_ms(past, array("i", rates), -1))


@settings(max_examples=10)
@given(stretches(1 << 18, 250))
def test_no_rates_overflow_the_offsets_or_take_them_past_a_chips(turns):
    state = worn_offset.new_state()
    for rates, count in turns:
        for _ in range(count):
            sample = array("i", [0, 0, 16_384, *rates])
            worn_offset.remove(state, sample, 0, 50_000)
            assert all(abs(left - rate) < 33 * 131 for left, rate in zip(sample[3:], rates, strict=True))


@settings(max_examples=25)
@given(st.lists(st.tuples(st.integers(-999, 999), st.integers(-999, 999)), max_size=100), st.integers(0, 50))
def test_history_leads_back_by_whole_slots_for_four_seconds(moves, slots):
    past = history.new_state()
    for pixels in moves * 2:
        history.note(past, array("i", pixels), smoothed([0, 0, 0]), 50)
    history.rewind(past, 100 * slots)
    undone = (moves * 2)[::-1][: 2 * min(slots, 40)]
    assert list(past[:2]) == [-sum(each[axis] for each in undone) for axis in range(2)]


@pytest.mark.parametrize("dt_ms", [5, 8, 50])
def test_a_turn_goes_as_far_at_any_rate_of_sampling(dt_ms):
    moved, pixels = movement.new_state(200, 0, False, True), 0
    moved[movement.GAIN] = 16 * 30
    for time_ms in range(0, 3000, dt_ms):
        movement.update(moved, array("i", [0, 164 * (time_ms < 1000), 0]), smoothed([0, 0, 0]), dt_ms)
        pixels += moved[movement.PIXELS + 1]
    assert pixels == pytest.approx(300, abs=5)
