"""The record of which files in a results folder are ours, and what they held when we wrote them."""

import json
from pathlib import Path, PureWindowsPath

from pydantic import BaseModel, Field, ValidationError, field_validator

from drainplan.errors import OutputError
from drainplan.project import FORMAT

OWN_FOLDER = ".drainplan"
RECORD = f"{OWN_FOLDER}/files.json"
SUMMARY = "summary.json"


class Record(BaseModel):
    format: int = FORMAT
    jobs: dict[str, dict[str, str]] = Field(default_factory=dict)  # job -> path within the folder -> SHA-256

    @field_validator("jobs")
    @classmethod
    def _within_the_folder(cls, jobs: dict[str, dict[str, str]]) -> dict[str, dict[str, str]]:
        for files in jobs.values():
            for name in files:
                inner_name(name)
        return jobs

    def subfolder(self, job: str) -> str:
        """Where a job's files go, as a prefix to their names."""
        beside_design = job in ("simulation", "runoff") or (job == "survey" and "design" in self.jobs)
        return f"{job}/" if beside_design else ""

    @property
    def design_stamp(self) -> str:
        """Differs from one design to another, since the summary holds the settings, versions and input checksums."""
        return self.jobs.get("design", {}).get(SUMMARY, "")


def inner_name(name: str) -> str:
    """Refuse a name that leads out of the folder: results are passed from hand to hand, and we delete by name."""
    path = PureWindowsPath(name)
    if path.anchor or not path.parts or ".." in path.parts:
        raise ValueError(f"{name} is not within the folder")
    return name


def read_record(out: Path) -> Record:
    path = out / RECORD
    refuse_newer_format(path)
    refuse_newer_format(out / SUMMARY)
    try:
        return Record.model_validate_json(path.read_bytes())
    except FileNotFoundError:
        return Record()
    except ValidationError as error:
        raise OutputError(
            f"{path} is damaged, so drainplan cannot tell its own files from yours. Choose another folder with --out."
        ) from error


def refuse_newer_format(path: Path) -> None:
    try:
        found = json.loads(path.read_bytes())["format"]
    except (OSError, ValueError, KeyError, TypeError):
        return  # it states no format
    if isinstance(found, int | float) and found > FORMAT:
        raise OutputError(
            f"{path} has format {found}, and this version of drainplan knows format {FORMAT} at most. "
            "Upgrade drainplan, or choose another folder with --out."
        )
