"""Grade one class with ``mlcourse class grade`` and with stock ``nbgrader autograde``.

Run from the project's root::

    python benchmarks/grading.py                     # 40 students, beside nbgrader
    python benchmarks/grading.py --students 40 400   # and whether the cost stays flat

Every submission is different: each exercise is right, wrong in a foreseen way, or blank. Both
commands are timed from start to exit. Ours also copies the submissions in and writes feedback.
"""

import argparse
import contextlib
import random
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

import psutil

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from mlcourse.classroom.folder import Classroom, new_class
from mlcourse.ipynb.cells import grade_id
from mlcourse.ipynb.lessons import find_lesson, lessons_in
from tests import submissions
from tests.samples import save


class Cost(NamedTuple):
    seconds: float
    own_mb: float  # the peak of the command's own process
    all_mb: float  # with all that it started


def write_submissions(master, folder, students):
    solved, blank = submissions.solved(master), submissions.blank(master)
    stubs = {grade_id(cell): cell.source for cell in blank.cells}
    exercises = [(*found, found[1].source) for found in submissions.exercises(solved)]
    for number in range(students):
        rng = random.Random(number)
        for exercise, cell, name, right in exercises:
            slip = rng.randrange(len(exercise.wrong_answers()))
            wrong = f"{right}\n{submissions.mistake(exercise, name, slip)}"  # after the same work
            (cell.source,) = rng.choices([right, wrong, stubs[grade_id(cell)]], [75, 18, 7])
            cell.source += f"\nattempt = {number}"
        save(solved, folder / f"s{number:03}" / master.stem / master.name)


def measure(*command, cwd):
    own = everything = 0
    start = time.perf_counter()
    with tempfile.TemporaryFile() as log:
        process = psutil.Popen([sys.executable, "-m", *command], cwd=cwd, stdout=log, stderr=log)
        while True:
            with contextlib.suppress(psutil.Error):
                sizes = [p.memory_info().rss for p in (process, *process.children(recursive=True))]
                own, everything = max(own, sizes[0]), max(everything, sum(sizes))
            with contextlib.suppress(psutil.TimeoutExpired, subprocess.TimeoutExpired):
                status = process.wait(0.25)
                break
        if status:
            log.seek(0)
            sys.exit(log.read().decode(errors="replace"))
    return Cost(time.perf_counter() - start, own / 2**20, everything / 2**20)


def scores(root, lesson):
    with Classroom(root).gradebook() as book:
        return {
            (entry.student.id, grade.name): grade.auto_score
            for entry in book.notebook_submissions(lesson, lesson)
            for grade in entry.grades
        }


def report(tool, students, cost):
    print(
        f"{tool:10}{students:9}{cost.seconds:10.1f}{cost.seconds / students:14.2f}"
        f"{cost.own_mb:9.0f}{cost.all_mb:9.0f}",
        flush=True,
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--lesson", default="05")
    parser.add_argument("--students", type=int, nargs="+", default=[40], help="class sizes")
    parser.add_argument("--no-stock", action="store_true", help="else it grades the first size")
    options = parser.parse_args()
    masters = lessons_in(submissions.SOLUTIONS)
    lesson = find_lesson(options.lesson, masters)

    print(f"{lesson}, {psutil.cpu_count()} cores")
    print(f"{'':10}{'students':>9}{'seconds':>10}{'per student':>14}{'own MB':>9}{'all MB':>9}")
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder)
        new_class(scratch / "empty", submissions.SOLUTIONS)[0].generate(lesson)
        first = None
        for number, size in enumerate(options.students):
            inbox, ours = scratch / f"inbox{number}", scratch / f"ours{number}"
            write_submissions(masters[lesson], inbox, size)
            shutil.copytree(scratch / "empty", ours)
            cost = measure("mlcourse", "class", "grade", ".", lesson, "--from", inbox, cwd=ours)
            report("mlcourse", size, cost)
            if first:
                pace = (cost.seconds / size) / (first.seconds / options.students[0])
                print(
                    f"  against {options.students[0]} students: time per student x{pace:.2f}, "
                    f"peak memory x{cost.all_mb / first.all_mb:.2f}"
                )
            elif not options.no_stock:
                stock = shutil.copytree(scratch / "empty", scratch / "stock")
                shutil.copytree(inbox, stock / "submitted")
                peer = measure("nbgrader", "autograde", lesson, cwd=stock)
                report("nbgrader", size, peer)
                mine, theirs = scores(ours, lesson), scores(stock, lesson)
                if differences := sorted(mine.items() ^ theirs.items(), key=str):
                    sys.exit(f"The scores differ: {differences}")
                ratio = peer.seconds / cost.seconds
                print(f"  {ratio:.1f} times as fast, and all {len(mine)} scores are the same")
            first = first or cost


if __name__ == "__main__":
    main()
