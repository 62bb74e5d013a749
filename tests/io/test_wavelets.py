import pytest

from lithofluid.io import InputWarning, read_wavelet


def read(folder, text, **options):
    (folder / "w.csv").write_text(text.replace("|", "\n"), encoding="utf-8")
    return read_wavelet(folder / "w.csv", **options)


@pytest.mark.filterwarnings("ignore::lithofluid.io.InputWarning")
@pytest.mark.parametrize(
    "text",
    [
        "time_ms,amplitude|-2.5,-0.5|0,1|2.5,-0.25",
        "Amplitude;Time (s)|1;0|-0,25;0,0025|-0,5;-0,0025",
        "-0.0025 -0.5|0 1|0.0025 -0.25",
        "-0.5|1|-0.25",
    ],
)
def test_a_wavelet_keeps_its_sampling_and_its_time_zero(tmp_path, text):
    wavelet = read(tmp_path, text, interval_ms=2.5)
    assert (wavelet.interval_ms, wavelet.first_time_ms) == (2.5, -2.5)
    assert wavelet.amplitudes.tolist() == [-0.5, 1, -0.25]


@pytest.mark.parametrize(
    "text",
    ["time_ms,angle_deg,amplitude|0,30,2|4,30,0|0,10,1|4,10,0", "time_ms,30°,angle_10|0,2,1|4,0,0"],
)
def test_one_wavelet_for_each_angle_in_long_or_wide_form(tmp_path, text):
    peaks = [(angle, wavelet.amplitudes[0]) for angle, wavelet in read(tmp_path, text).items()]
    assert peaks == [(10, 1), (30, 2)]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("0,1|4,2|8,1|16,0", "row 4.*even steps of 4"),
        ("-0,5|1|-0,25", "row 2: found 1 values"),
        ("1|2|1", "give interval_ms"),
        ("0,0|4,0", "not zero"),
        ("time_ms,near|0,1|4,0", "expected amplitude"),
    ],
)
def test_a_doubtful_wavelet_is_refused(tmp_path, text, message):
    with pytest.raises(ValueError, match=message):
        read(tmp_path, text)


def test_a_centred_wavelet_on_times_from_zero_is_warned_of(tmp_path):
    with pytest.warns(InputWarning, match="peak is at 4 ms"):
        read(tmp_path, "0,0|4,1|8,0")
