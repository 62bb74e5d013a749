import re
from pathlib import Path

ROOT = Path(__file__).parents[2]


def test_the_readme_s_example_runs_and_finds_about_the_oil_that_it_states(monkeypatch, capsys):
    (code,) = re.findall(r"```python\n(.*?)```", (ROOT / "README.md").read_text("utf-8"), re.S)
    monkeypatch.chdir(ROOT)
    names = {}
    exec(code, names)
    low, middle, high = map(float, capsys.readouterr().out.strip("[]\n").split())
    truth = 5.4 * (names["thesis_truth"](names["wt"]).column == 2).sum()
    assert f"the truth is {truth:g}" in code
    assert low <= middle <= high
    assert abs(middle - truth) < 2.5 * 5.4
