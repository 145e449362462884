"""An HTML document in one offline file: the template engine and the pictures inside it."""

import base64
import io
from collections.abc import Callable
from pathlib import Path
from typing import Any

import jinja2
from matplotlib.figure import Figure
from PIL import Image

from drainplan.deliverables.drawings.figure import saved_figure
from drainplan.messages import Message, say
from drainplan.project import Project


def write_html(path: Path, project: Project, template: str, package: str | None = None, /, **values: Any) -> None:
    """Render `template`, from our `templates` folder or that of `package`. It may extend `base.html`.

    Every value is escaped. Templates get `project` and `say(key, **values)`; a `Message` prints in the project's
    language, and `Message | worded` gives that text.
    """

    def worded(value: object) -> object:
        return value.text(project.language) if isinstance(value, Message) else value

    def say_here(key: str, /, **fields: object) -> str:
        return say(key, project.language, **fields)

    packages = filter(None, [package, "drainplan.deliverables.report"])
    environment = jinja2.Environment(
        loader=jinja2.ChoiceLoader([jinja2.PackageLoader(name) for name in packages]),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        finalize=worded,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.globals.update(project=project, say=say_here)
    environment.filters["worded"] = worded
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(environment.get_template(template).render(values), encoding="utf-8", newline="\n")


def picture_uri(source: Path | io.BytesIO) -> str:
    """A picture as the `src` of an image, in 256 colours: a third of the size, and no different to the eye."""
    stream = io.BytesIO()
    with Image.open(source) as picture:
        indexed = picture.convert("RGB").quantize(256, Image.Quantize.FASTOCTREE)
    # Averaging turns the paper a faint grey, which a printer would dither.
    indexed.putpalette([255 if level > 251 else level for level in indexed.getpalette() or []])
    indexed.save(stream, "PNG")
    return "data:image/png;base64," + base64.b64encode(stream.getvalue()).decode("ascii")


def chart_uri(draw: Callable[[Figure], object], width_mm: float = 180, height_mm: float = 75) -> str:
    stream = io.BytesIO()
    with saved_figure(stream, width_mm, height_mm) as figure:
        draw(figure)
    return picture_uri(stream)
