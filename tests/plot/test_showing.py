import base64

import matplotlib.pyplot as plt
import pytest

import mlcourse as ml


def test_a_figure_carries_its_description_as_text(monkeypatch):
    shown = []
    plt.close("all")
    plt.plot([0, 1])
    monkeypatch.setattr("IPython.core.getipython.get_ipython", object)
    monkeypatch.setattr("IPython.display.display", lambda *a, **k: shown.append((*a, k)))
    ml.plot.show('A "line"\n  for V < 0.')
    [(forms, options)] = shown
    assert 'alt="A &quot;line&quot; for V &lt; 0."' in forms["text/html"]
    assert options["metadata"]["image/png"]["alt"] == 'A "line" for V < 0.'
    assert base64.b64decode(forms["image/png"]).startswith(b"\x89PNG")
    assert not plt.get_fignums()


@pytest.mark.parametrize(("text", "cause"), [(" ", "Say what"), ("A line.", "no figure")])
def test_show_needs_a_figure_and_a_description(text, cause):
    plt.close("all")
    with pytest.raises(ValueError, match=cause):
        ml.plot.show(text)
