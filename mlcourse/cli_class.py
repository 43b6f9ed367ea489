"""The ``mlcourse class`` commands. Each imports what it needs, so that ``--help`` is quick."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from typer import Argument, Option

from .cli_options import LESSON, Memory, Timeout
from .grading.limits import Limits
from .ipynb.errors import CourseError

if TYPE_CHECKING:
    from .classroom.folder import Classroom

app = typer.Typer(no_args_is_help=True, help="Run a class with nbgrader.")

Class = Annotated[Path, Argument(metavar="CLASS", help="The class folder.")]
Lesson = Annotated[str, Argument(metavar="LESSON", help=LESSON)]
For = Annotated[
    str | None,
    Option("--for", metavar="PLATFORM", help="canvas, moodle, blackboard or brightspace."),
]


def _open(folder: Path, lesson: str) -> tuple["Classroom", str]:
    from .classroom.folder import Classroom
    from .ipynb.lessons import find_lesson

    classroom = Classroom(folder)
    return classroom, find_lesson(lesson, classroom.lessons())


@app.command()
def new(
    folder: Class,
    solutions: Annotated[Path | None, Option(metavar="DIR", help="The masters.")] = None,
    roster: Annotated[Path | None, Option(metavar="CSV", help="The class list.")] = None,
    encoding: Annotated[str | None, Option(help="The roster's, if it is misread.")] = None,
) -> None:
    """Make a class folder, or add students and lessons to one."""
    from .classroom.exams import lacking_papers
    from .classroom.folder import Classroom, is_class, new_class
    from .classroom.roster import read_roster
    from .ipynb.lessons import masters_folder

    students, guess = read_roster(roster, encoding) if roster else ([], "")
    if not solutions and not (is_class(folder) and Classroom(folder).lessons()):
        solutions = masters_folder()
    classroom, added = new_class(folder, solutions, students)
    print(f"{classroom.root}: {len(added)} lessons added, {len(students)} students listed.")
    print(f"Students in the class: {len(classroom.roster())}.")
    if guess:
        names = ", ".join([s.name for s in students if not s.name.isascii()][:5])
        print(f"Read the roster as {guess}: {names}. If that is wrong, repeat with --encoding.")
    for name in classroom.lessons():
        if late := lacking_papers(classroom, name):
            print(f"{name} has no paper for {', '.join(late)}. Release it again to make one.")


@app.command()
def release(
    folder: Class,
    lessons: Annotated[list[str], Argument(metavar="LESSON...", help=LESSON)],
    route: Annotated[
        str, Option(metavar="look|code|all", help="code adds to look; all adds the challenges.")
    ] = "all",
) -> None:
    """Make the student version of some lessons and put it in the exchange, or an exam's papers."""
    from .classroom.exams import is_exam, paper_path
    from .classroom.folder import Classroom
    from .classroom.releases import release

    classroom = Classroom(folder)
    earlier = classroom.notes().get("routes", {})
    for name in release(classroom, lessons, route):
        with classroom.gradebook() as book:
            points = book.find_assignment(name).max_score
        exam = is_exam(classroom, name)
        what = paper_path(classroom, name, "ID") if exam else classroom.notebook("release", name)
        print(f"Released {what} (route {route}, {points:g} points)")
        if earlier.get(name, route) != route:
            print(f"Its route has changed. To go back, release it with --route {earlier[name]}.")
        if exam:
            print("There is a paper for each ID on the roster. Give each student only their own.")


@app.command()
def due(
    folder: Class,
    lesson: Lesson,
    when: Annotated[
        list[str] | None,
        Argument(
            metavar="[WHEN]",
            help="2026-10-05 17:00, then Europe/Berlin or UTC if you like; a day, for its end; "
            "or none. Leave it out to see the dates.",
        ),
    ] = None,
    student: Annotated[str | None, Option(metavar="ID", help="For this student alone.")] = None,
    timezone: Annotated[str, Option(metavar="ZONE", help="Change the class's time zone.")] = "",
) -> None:
    """Set a due date, or one student's extension.

    A time that names no zone is in the class's. The first due date fixes that, as the zone that
    it names or else this computer's.
    """
    from .classroom.deadlines import describe_deadlines, set_due
    from .classroom.settle import find_student

    classroom, name = _open(folder, lesson)
    if when:
        whose = find_student(classroom, student) if student else None
        set_due(classroom, name, " ".join(when), whose, timezone)
    elif student or timezone:
        raise CourseError('Give the time too, as "2026-10-05 17:00".')
    print("\n".join(describe_deadlines(classroom, name)))


@app.command()
def grade(
    folder: Class,
    lesson: Lesson,
    source: Annotated[
        Path | None,
        Option("--from", metavar="ZIP|FOLDER", help="A download, or a folder for each student."),
    ] = None,
    timeout: Timeout = Limits.timeout,
    memory: Memory = Limits.memory,
    jobs: Annotated[int | None, Option(min=1, help="Notebooks to run at once.")] = None,
    force: Annotated[bool, Option("--force", help="Run unchanged submissions too.")] = False,
) -> None:
    """Grade a lesson and write feedback. This runs the students' code as you."""
    from .classroom.batch import grade
    from .classroom.standings import standings
    from .classroom.summary import print_summary

    classroom, name = _open(folder, lesson)
    strays = grade(classroom, name, source, limits=Limits(timeout, memory), jobs=jobs, force=force)
    print(f"Feedback is in {classroom.folder('feedback', '.')}")
    print_summary(list(standings(classroom, [name])), strays)


@app.command()
def settle(
    folder: Class,
    lesson: Lesson,
    filed: Annotated[str, Argument(metavar="ID", help="The id that needs attention.")],
    student: Annotated[
        str | None, Option("--as", metavar="STUDENT", help="The id of the student whose it is.")
    ] = None,
) -> None:
    """Accept a score that needed attention, or say whose a submission is."""
    from .classroom.settle import accept, find_student, reassign
    from .grading.tables import printable

    classroom, name = _open(folder, lesson)
    if student:
        reassign(classroom, name, filed, owner := find_student(classroom, student))
        print(f"It is now filed under {owner}. Run `mlcourse class grade` again.")
    else:
        print(printable(f"{filed}: {accept(classroom, name, filed).status}"))


@app.command()
def export(
    folder: Class,
    platform: For = None,
    lesson: Annotated[str | None, Option(metavar="LESSON", help="Only this lesson.")] = None,
    column: Annotated[str, Option(metavar="TITLE", help="The platform's name for it.")] = "",
    out: Annotated[Path | None, Option(metavar="CSV", help="Default: in the class folder.")] = None,
) -> None:
    """Write the grade sheet, or the final scores in the form that a platform imports."""
    from .classroom.export import write_import, write_sheet
    from .classroom.folder import Classroom
    from .classroom.platforms import find_platform
    from .classroom.standings import standings
    from .classroom.summary import print_left_out, print_summary, print_untimed
    from .ipynb.lessons import find_lesson

    classroom, target = Classroom(folder), find_platform(platform) if platform else None
    rows = list(standings(classroom, [find_lesson(lesson, classroom.lessons())] if lesson else ()))
    if not rows:
        raise CourseError("There is nothing to export: no released lesson has any students.")
    if not target:
        write_sheet(rows, path := out or folder / "grades.csv")
        print(f"Wrote {path}")
        print_summary(rows)
        return
    if not (rows := [row for row in rows if row.submitted]):
        raise CourseError("There is nothing to export: nothing has been handed in.")
    path = out or folder / "outbox" / f"grades-{target.name}.csv"
    columns, held = write_import(classroom, rows, target, path, column)
    print(f"Wrote {path}, for {target.where_marks_go}. Final scores: {len(rows) - len(held)}.")
    for heading, points in columns:
        print(f"{heading}: out of {points}. See that {target.name.title()} has the same total.")
    print_untimed(rows)
    print_left_out(held)


@app.command()
def feedback(
    folder: Class,
    lesson: Lesson,
    platform: For = None,
    out: Annotated[Path | None, Option(metavar="ZIP", help="Default: in the class folder.")] = None,
) -> None:
    """Gather the feedback pages, with today's marks, for a platform or nbgrader's exchange."""
    from .classroom.handback import hand_back
    from .classroom.platforms import find_platform
    from .classroom.summary import print_left_out

    target = find_platform(platform) if platform else None
    parcel = hand_back(*_open(folder, lesson), target, out)
    print(f"Wrote {parcel.path}, with {len(parcel.sent)} pages.")
    if target and target.where_feedback_goes:
        print(f"Upload it with {target.where_feedback_goes}.")
    elif target:
        print(
            f"{target.name.title()} takes no zip of feedback that we know of, so there is a "
            "folder for each student. Attach each page to its attempt."
        )
    if parcel.posted:
        print("Those who submitted through the exchange can now fetch theirs.")
    if pending := sum(not row.is_final for row in parcel.sent):
        print(f"Pages that say that their score is not final: {pending}.")
    print_left_out(parcel.held)


@app.command()
def report(
    folder: Class,
    lesson: Lesson,
    out: Annotated[
        Path | None, Option(metavar="HTML", help="Default: in the class folder.")
    ] = None,
    names: Annotated[bool, Option(help="The page can hide them, or be without them.")] = True,
) -> None:
    """Write one page on how a lesson went, and what to go over again. No notebook is run."""
    from .classroom.report import write_report

    classroom, name = _open(folder, lesson)
    write_report(classroom, name, path := out or folder / "reports" / f"{name}.html", names)
    print(f"Wrote {path}")
