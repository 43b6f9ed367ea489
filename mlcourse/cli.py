"""The ``mlcourse`` command. Each command imports what it needs, so that ``--help`` is quick."""

import io
import sys
import warnings
from pathlib import Path
from typing import Annotated, Literal

import typer
from typer import Argument, Option

from . import __version__
from .cli_class import app as class_app
from .cli_options import LESSON, Memory, Timeout
from .grading.limits import Limits
from .ipynb.errors import CourseError

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)
app.add_typer(class_app, name="class")


def _show_version(asked: bool) -> None:
    if asked:
        print(f"mlcourse {__version__}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[
        bool, Option("--version", callback=_show_version, help="Show the release.")
    ] = False,
) -> None:
    """How neurons fire: a notebook course on the Morris-Lecar model."""


@app.command()
def start(
    arguments: Annotated[
        list[str] | None, Argument(metavar="[DIR] [-- JUPYTER OPTIONS]", help="Default: my-course")
    ] = None,
    launch: Annotated[bool, Option(help="Open JupyterLab, or only copy.")] = True,
    update: Annotated[
        bool, Option("--update", help="Lay your work on newer lessons, keeping the old files.")
    ] = False,
) -> None:
    """Copy the lessons to a folder and open JupyterLab there. Your work is never overwritten."""
    from . import lab
    from .ipynb import workspace

    options = list(arguments or ())
    named = options and not options[0].startswith("-")
    folder = Path(options.pop(0) if named else "my-course").expanduser()
    if options and not options[0].startswith("-"):
        raise CourseError("Name one folder. If its name has spaces, put it in quotes.")
    copied = workspace.copy_lessons(folder)
    print(f"Your lessons are in {folder.resolve()} ({len(copied)} new, none overwritten).")
    if update:
        kept, report = workspace.update(folder)
        print("\n".join(report) or "They are up to date.")
        if kept.exists():
            print(
                f"The old files are in {kept.resolve()}. Run each lesson again to see its outputs."
            )
    elif old := workspace.outdated(folder):
        print(f"There is a newer edition of {len(old)} of them. To update them and keep your work,")
        print("give the same command with --update after the word start.")
    if launch:
        lab.launch(folder, options)


@app.command()
def score(
    notebooks: Annotated[list[Path], Argument(metavar="NOTEBOOK...")],
    timeout: Timeout = Limits.timeout,
    memory: Memory = Limits.memory,
    check: Annotated[
        bool, Option("--check", help="Exit with status 1 unless every check has full marks.")
    ] = False,
    route: Annotated[
        Literal["look", "code", "all"], Option(help="The route whose checks --check asks for.")
    ] = "all",
) -> None:
    """Run your notebook and show its score, exercise by exercise."""
    from .grading.scorecard import print_scorecard, score

    failures = []
    for path in notebooks:
        # On Windows it is up to the program to expand *.ipynb.
        matches = [] if path.exists() else sorted(path.parent.glob(path.name))
        for match in matches or [path]:
            try:
                print_scorecard(card := score(match, Limits(timeout, memory)))
                if check and not card.is_full(route):
                    failures.append(f"{match.name} does not have full marks.")
            except CourseError as error:
                failures.append(str(error))
    if failures:
        raise CourseError("\n".join(failures))


@app.command()
def build(
    lessons: Annotated[list[str] | None, Argument(metavar="[LESSON]...", help=LESSON)] = None,
    check: Annotated[bool, Option("--check", help="Only say what is out of date.")] = False,
) -> None:
    """Make the student versions in notebooks/ from the masters in solutions/."""
    from .authoring.build import build
    from .ipynb.lessons import masters_folder

    changed = build(masters_folder(), lessons or (), check=check)
    print("\n".join(f"Wrote notebooks/{path.name}" for path in changed) or "Up to date.")


@app.command()
def book(
    out: Annotated[Path, Option(metavar="DIR", help="Where to put the site.")] = Path("site"),
    repo: Annotated[
        str | None, Option(metavar="URL", help="A public repository, to link to and for Binder.")
    ] = None,
    only: Annotated[
        list[str] | None, Option(metavar="LESSON", help="Build just this lesson. May be repeated.")
    ] = None,
) -> None:
    """Build the course as a static site, from the student notebooks."""
    from .authoring.book import build_book

    build_book(out, repo, lessons=only or ())
    print(f"Open {out.resolve() / 'index.html'}")


def main() -> None:
    """Run the command line."""
    if isinstance(sys.stdout, io.TextIOWrapper):  # a terminal may have no Greek letters
        sys.stdout.reconfigure(errors="replace")
    warnings.filterwarnings("ignore", module="nbgrader")  # about its use of SQLAlchemy
    try:
        app(prog_name="mlcourse")
    except CourseError as error:
        sys.exit(str(error))
    except OSError as error:
        sys.exit(f"{error.filename}: {error.strerror}." if error.filename else str(error))
