"""Print the oldest version that pyproject.toml allows of each package that a user installs."""

import tomllib
from pathlib import Path

PYPROJECT = Path(__file__).resolve().parents[1] / "pyproject.toml"
FOR_USERS = "notebooks", "cluster", "geostatistics", "gravity"

if __name__ == "__main__":
    project = tomllib.loads(PYPROJECT.read_text(encoding="utf-8"))["project"]
    extras = [project["optional-dependencies"][name] for name in FOR_USERS]
    for requirements in project["dependencies"], *extras:
        for requirement in requirements:
            print(requirement.replace(">=", "=="))
