"""Arrays, flags, noise and formulas in settings, against closed forms and XPPAUT."""

import numpy as np
import pytest

import mlcourse as ml

E = np.exp(-1)

# Each runs for a time of 1, and XPPAUT agrees about where it ends.
ENDS = {
    "aux _x": ("x'=-x\naux _x=2*x\naux 2x=x\ninit x=1", [E]),
    "array": ("x[1..3]'=-[j]*x[j]\ninit x[1..3]=1", [E, E**2, E**3]),
    "neighbours": ("x0'=1\nx[1..2]'=x[j-1]*[j*2]+a[j+1]\npar a[2..3]=0", [1, 1, 4 / 3]),
    "block": ("%[1..2]\nu[j]'=[j]\nv[j]'=u[j]\n%\nv[1..2](0)=[j]", [1, 1.5, 2, 3]),
    "sum": ("x[0..2]'=[j]\ny'=sum(0,2)of(i'*shift(x0,i'))", [0, 1, 2, 2.5]),
    "ring": ("number n=3\nx[0..2]'=shift(c0,mod([j]+1,n))\nc[0..2]=[j]", [1, 2, 0]),
    "t0": ("x'=t\n@ t0=5", [5.5]),
    "in turn": ("x'=0\ny'=0\nglobal 1 t-.7001 {x=1;y=x+1}", [1, 2]),
    "fixed stays": ("x'=0\ny'=0\nq=x+5\nglobal 1 {t-.7001} {x=1; y=q}", [1, 5]),
    "falling": ("x'=-1\ninit x=.4\nglobal -1 x {x=.45}\nglobal 1 x-.5 {x=9}", [0.3]),
    "parameter": ("x'=b\npar a=0\n!b=2*a\nglobal 1 t-.7001 {a=1}", [0.5998]),
    "at the start": ("x'=1\ny'=0\npar a=2\nglobal 0 t {x=a+3;y=x}", [6, 5]),
    "any spelling": ("x'=a*b\nprams a=2\nnumb b=3\ninitially x=1", [7]),
}


@pytest.mark.parametrize("case", ENDS)
def test_where_a_file_ends(read, case):
    source, right = ENDS[case]
    end = ml.simulate(read(source + "\n@ total=1")).states[:, -1]
    assert end[: len(right)] == pytest.approx(right, abs=1e-6)


@pytest.mark.parametrize("case", ENDS)
def test_xppaut_ends_there_too(xppaut, case):
    source, right = ENDS[case]
    table = xppaut(source + "\n@ total=1,dt=.0005\ndone\n")
    assert table[-1, 1 : 1 + len(right)] == pytest.approx(right, abs=1e-5)


@pytest.mark.parametrize(
    ("lines", "start", "warning"),
    [
        ("init v=-60-5", -65, "v=-60-5 is read as -65.* reads it as -60"),
        ("init v = -60 - 5", -65, "read as -65"),
        ("v(0)=vl\npar vl=-70", -70, "reads it as 0"),
        ("init v=f(w, 2) w=3\nw'=0\nf(a,b)=a*b+c\n!c=k\npar k=1", 7, "read as 7"),
        ("param v(0)=-65", -65, "XPPAUT ignores it"),
        ("init v=c\npar a=1/4, c=2*a", 0.5, "is read as"),
    ],
)
def test_a_setting_means_what_it_says_with_a_warning(read, lines, start, warning):
    with pytest.warns(UserWarning, match=warning):
        assert read(f"v'=-(v+70)\n{lines}").start["v"] == start


@pytest.mark.filterwarnings("error")
def test_no_warning_where_xppaut_agrees(read):
    assert read("v'=1\ninit v=2*1").start == {"v": 2}


def test_a_quantity_may_be_used_above_its_definition(read):
    with pytest.warns(UserWarning, match="present value of b.* line 3"):
        model = read("x'=-a\na=2*b\nb=x\ninit x=1\n@ total=1, dt=0.0005")
    assert ml.simulate(model).end["x"] == pytest.approx(E**2)


def test_the_times_of_a_run(read):
    model = read("x'=t\n@ t0=5, total=1, dt=.01")
    assert (ml.simulate(model).t[0], model.max_step) == (5, 0.01)


def test_a_flag_that_resets_the_voltage_is_a_spike(read):
    run = ml.simulate(read("par i=2\nv'=(i-v)/10\nglobal 1 v-1 {v=0}\n@ total=100"))
    assert run.spike_times() == pytest.approx(10 * np.log(2) * np.arange(1, 15))
    assert run.end["v"] == pytest.approx(0.5123351015)


@pytest.mark.parametrize(("flag", "count"), [("0 sin(t)-.5", 4), ("1 sin(t)>.5", 2)])
def test_flags_that_xppaut_would_miss(read, flag, count):
    with pytest.warns(UserWarning, match="In XPPAUT"):
        model = read(f"n'=0\nglobal {flag} {{n=n+1}}\n@ total=12, dt=.1")
    assert ml.simulate(model).end["n"] == count


def test_wiener_has_the_same_strength_as_in_xppaut(read, xppaut):
    source = "wiener w\nx'=-x+2*w\n@ total=2000, dt=0.02, meth=euler, maxstor=110000\ndone\n"
    assert ml.simulate(read(source), seed=1)["x"].var() == pytest.approx(2, rel=0.1)
    assert xppaut(source)[:, 1].var() == pytest.approx(2, rel=0.15)


def test_noise_whose_strength_varies_needs_euler_to_agree(read):
    with pytest.warns(UserWarning, match="meth=euler"):
        read("wiener w\nx'=x*w")
