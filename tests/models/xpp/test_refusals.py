"""What `read_ode` refuses, and what it says."""

import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import mlcourse as ml
from mlcourse.models.xpp.formulas import MAX_DEPTH
from mlcourse.models.xpp.lines import MAX_BYTES


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("special k=conv(even,9,2,w,x)", "support networks"),
        ("y'=sum(0,a)of(i')\npar a=2", "support a sum or shift whose size can change"),
        ("table w % 3 0 1 t", "support tables"),
        ("y'=ran(1)", "support random numbers"),
        ("aux y=Normal(0,1)", "support random numbers"),
        ("markov z 2", "support Markov chains"),
        ("f(u)=delay(x,u)", "support delays"),
        ("y(t+1)=y/2", "support maps"),
        ("@ METHOD=Discrete", "support maps"),
        ("y(t)=int{exp(-t)#y}", "support integral equations"),
        ("volt y=1", "support integral equations"),
        ("0=x+y", "support algebraic equations"),
        ("global 1 x-1 {arret=1}", "support stopping a run"),
        ("export {x} {y}", "support compiled libraries"),
        ("#include other.ode", "support included files"),
        ("options other.opt", "support option files"),
        ("y'=besselj(0,x)", "support Bessel functions"),
        ("@ fold=x", "support variables on a torus"),
        ("frobnicate x", "support the command 'frobnicate'"),
        # XPP reads these without complaint, but not as they look.
        ("par a=2mV", "Is a * missing before 'mV'"),
        ("u[0..2]'=u[j-1]", "When j is 0, [j-1] is -1"),
        ("u[1..2]'=[j/2]", "is not like [j]"),
        ("global 1 t-1 {x=1;x=f(2)}\nf(u)=x", "Make it an argument"),
        ("par a=1,5", "Expected name=value, but found '5'"),
        ("y'=2 3", "Is a * missing before '3'"),
        ("y'=2*not(x)", "Write (not(...))"),
        ("!a=2*b\nb=x", "cannot be a ! parameter"),
        # Mistakes.
        ("u[2..1]'=1", "from low to high"),
        ("u[1..99999]'=1", "more than 5,000 lines"),
        ("y'=x[j]", "needs a range for j"),
        ("y'=shift(x,2)", "2 places after x"),
        ("y'=sum(1,999)of(sum(1,999)of(x))", "more than 10,000 terms"),
        ("global 2 x {x=0}", "A flag looks like"),
        ("global 1 x {y=0}", "There is no variable or parameter 'y'"),
        ("par a=b,b=a", "in terms of itself"),
        ("par a=sqrt(-1)", "not a real number"),
        ("par a=exp(999)", "too large"),
        ("init x=t", "cannot depend on t"),
        ("y'=2x", "Is a * missing before 'x'"),
        ("y'=x(1-x)", "To multiply, write x*(...)"),
        ("y'=(1+x", "brackets do not pair up"),
        ("y'=", "found the end of the line"),
        ("y'=xx", "Did you mean 'x'"),
        ("y'=epx(x)", "Did you mean 'exp'"),
        ("y'=max(x)", "max takes 2 argument(s), not 1"),
        ("y'=if(x)then(1)", "Expected 'else'"),
        ("y''=-y", "This cannot be read"),
        ("par X=1", "already defined on line 2"),
        ("par pi=3", "is built in"),
        ("where(a,b,c)=0", "is built in"),
        ("f(a,A)=a", "Two arguments"),
        ("f(u)=f(u)", "in terms of itself"),
        ("init y=1", "There is no variable 'y'"),
        ("set a=1", "A set looks like"),
        ("@ total=0", "cannot be 0"),
        ("y'=1/0", "divides by zero"),
        ("y'=1/a\npar a=0", "a cannot be 0"),
        ("y'=1e999", "too large"),
        ("y'=9^(9^9)", "too large"),
    ],
)
def test_the_line_and_the_cause_are_named(read, line, message):
    with pytest.raises(ml.ModelError, match=rf"^model\.ode, line 4: .*{re.escape(message)}"):
        read(f"# a model\nx'=\\\n-x\n{line}\n")


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("", "no differential equation"),
        ("par a=1", "no differential equation"),
        (b"PK\x03\x04\x00\x00", "not plain text"),
        ("{\\rtf1 x'=1}", "not plain text"),
        ("x'=1\n".ljust(MAX_BYTES + 1), "larger than 100,000 bytes"),
        ("x'=" + "(" * 5000 + "x" + ")" * 5000, "line 1: .* nested more than 40"),
        ("x'=a99\na0=x\n" + "".join(f"a{i + 1}=a{i}\n" for i in range(99)), "nested more than 40"),
        ("x'=a30\na0=x\n" + "".join(f"a{i + 1}=a{i}+a{i}\n" for i in range(30)), "50,000 terms"),
        ("x'=" + "+".join(["x"] * 9000), "line 1: .* longer than"),
        ("x'=" + "f(" * 30 + "x" + ")" * 30 + "\nf(u)=u+sin(u)*cos(u)", "line 1: .* terms"),
    ],
    ids=range(10),
)
def test_whole_files(read, source, message):
    with pytest.raises(ml.ModelError, match=message):
        read(source)


def test_the_limits_themselves_are_allowed(read):
    source = "x'=" + "sin(" * MAX_DEPTH + "x" + ")" * MAX_DEPTH + "\n"
    assert read(source.ljust(MAX_BYTES)).jacobian() == 1


def test_text_in_place_of_a_path():
    with pytest.raises(ml.ModelError, match="name of a file"):
        ml.read_ode("x'=1\ndone")


@pytest.mark.parametrize(
    "formula", ["open('ran','w')", "__import__('os').mkdir('ran')", "x.__class__", "exec(x)"]
)
def test_no_code_runs(read, formula, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(ml.ModelError, match="line 1"):
        read(f"x'={formula}")
    assert not list(tmp_path.iterdir())


SOUND = "par a=1,b=2\nf(u)=u^a\n!c=b\nq=if(x<c)then(f(x))else(0)\nx'=q\naux r=x\nx(0)=1\n@ yhi=2\n"
SOUND += "y[1..2]'=sum(0,1)of(shift(y1,i'))*[j]+w\nwiener w\nglobal 1 x-2 {x=0;a=x}\ninit y1=b/2\n"
PIECES = st.sampled_from([*"\n\\ '=(){}[],!@#^*/+-<&|.0exµ\0", "set ", "par ", "not", "1e308"])


@settings(derandomize=True, max_examples=120, deadline=None, database=None)
@given(st.lists(st.tuples(st.integers(0, len(SOUND)), st.integers(0, 3), PIECES), max_size=3))
@pytest.mark.filterwarnings("ignore::UserWarning")
def test_a_damaged_file_gives_a_model_or_a_line_number(read, edits):
    source = SOUND
    for at, removed, piece in edits:
        source = source[:at] + piece + source[at + removed :]
    try:
        model = read(source)
    except ml.ModelError as error:
        assert re.match(
            r"model\.ode(, line \d+: |: The (event|reset)| is not plain| has no diff)", str(error)
        )
    else:
        assert model.system.jacobian.is_square
