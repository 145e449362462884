"""The fields of a campaign: every project below a folder, and each parcel of those that ask for it."""

import hashlib
import re
import unicodedata
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from drainplan.errors import DrainplanError, InputError
from drainplan.messages import Language
from drainplan.project import FILE_NAME, Project, load_project
from drainplan.survey.checksums import input_paths

_LONGEST_NAME = 48  # Windows allows 260 characters for the whole path
_DEVICE_NAME = re.compile(r"(con|prn|aux|nul|com\d|lpt\d) *(\.|$)", re.IGNORECASE)


@dataclass(frozen=True)
class CampaignField:
    folder: str  # of its results, within the campaign's; this is also its name in the campaign
    project_file: Path
    parcel: str | None = None
    language: Language | None = None
    inputs: tuple[Path, ...] = ()
    fault: str = ""  # why its project cannot be read

    def load(self) -> Project:
        project = load_project(self.project_file)
        if self.parcel is None:
            return project
        survey = project.survey.model_copy(update={"parcel": self.parcel})
        return project.model_copy(update={"survey": survey, "name": f"{project.name}: {self.parcel}"})


def find_fields(folder: Path) -> list[CampaignField]:
    if not folder.is_dir():
        raise InputError(f"{folder} is not a folder. Give the folder that holds the projects.")
    root = folder.resolve()
    projects = {path.parent.relative_to(root).as_posix(): path for path in _project_files(root, ())}
    if not projects:
        raise InputError(f"There is no {FILE_NAME} in or below {folder}. Each field needs one, in its own folder.")
    fields: list[CampaignField] = []
    for name, path in projects.items():
        # A project in the campaign's own folder has no subfolder to lend its name.
        own = folder_names([root.name], list(projects))[0] if name == "." else name
        try:
            project = load_project(path)
            parcels, inputs = _parcels(project), input_paths(project).standing
        except Exception as error:
            fields.append(CampaignField(own, path, fault=fault_text(error)))
            continue
        if parcels is None:
            fields.append(CampaignField(own, path, None, project.language, inputs))
            continue
        prefix = "" if name == "." else f"{name}/"
        nested = [other.removeprefix(prefix) for other in projects if other.startswith(prefix)]
        for parcel, subfolder in zip(parcels, folder_names(parcels, nested), strict=True):
            fields.append(CampaignField(prefix + subfolder, path, parcel, project.language, inputs))
    return fields


def fault_text(error: Exception) -> str:
    """Why a field failed. In a campaign even a fault of ours must not stop the other fields."""
    if isinstance(error, DrainplanError):
        return str(error)
    return f"Unexpected {type(error).__name__}: {error}. Run drainplan design on this project to see more."


def folder_names(names: Sequence[str], taken: Sequence[str] = ()) -> list[str]:
    """A folder for each of the different `names` that Windows accepts and tells from the others and from `taken`.

    A name that had to change gets a few digits of its checksum, so that it does not depend on the parcels' order.
    """
    plain = [_plain_name(name) for name in names]
    uses = Counter(name.casefold() for name in (*plain, *(path.partition("/")[0] for path in taken)))
    return [
        safe if safe == name and uses[safe.casefold()] == 1 else f"{safe}~{_digits(name)}"
        for name, safe in zip(names, plain, strict=True)
    ]


def _plain_name(name: str) -> str:
    safe = re.sub(r"[^\w .,()&+-]", "_", unicodedata.normalize("NFC", name))[:_LONGEST_NAME].strip(" .")
    reserved = _DEVICE_NAME.match(safe) or safe.casefold().startswith("campaign.")
    return f"_{safe}" if reserved or not safe else safe


def _digits(name: str) -> str:
    return hashlib.sha256(name.encode(errors="replace")).hexdigest()[:8]


def _parcels(project: Project) -> list[str] | None:
    if project.survey.parcel is None:
        return None
    # This loads the GIS libraries, which would otherwise hold up the start of every campaign.
    from drainplan.survey.parcels import EVERY_PARCEL, parcel_names

    if project.survey.parcel != EVERY_PARCEL:
        return None
    if names := parcel_names(project):
        return names
    raise InputError(f"The boundary layer of {project.path.name} holds no parcel.")


def _project_files(folder: Path, above: tuple[Path, ...]) -> Iterator[Path]:
    """Follows links to folders, but not round in a circle. Hidden folders hold no projects."""
    if folder.resolve() in above:
        return
    try:
        members = sorted(folder.iterdir())
    except OSError as error:
        raise InputError(f"{folder} cannot be searched for projects: {error.strerror}.") from error
    yield from [path for path in members if path.name.lower() == FILE_NAME and path.is_file()][-1:]
    for path in members:
        if not path.name.startswith(".") and path.is_dir():
            yield from _project_files(path, (*above, folder.resolve()))
