"""Show a figure together with a description for those who cannot see it."""

import base64
import html
import io

import matplotlib.pyplot as plt


def show(description: str) -> None:
    """Show the current figure, with `description` as its alt text.

    In a notebook this works whatever Matplotlib's backend is. Elsewhere it is ``plt.show``.

    Parameters
    ----------
    description : str
        What the figure shows, as you would tell someone over the telephone.
    """
    from IPython.core.getipython import get_ipython
    from IPython.display import display

    if not isinstance(description, str) or not description.strip():
        raise ValueError('Say what the figure shows, as in ml.plot.show("One spike.").')
    if not plt.get_fignums():
        raise ValueError("There is no figure to show. Draw it first, in the same cell.")
    if get_ipython() is None:
        plt.show()
        return
    figure, file = plt.gcf(), io.BytesIO()
    figure.savefig(file, format="png", bbox_inches="tight")
    plt.close(figure)
    png, alt = base64.b64encode(file.getvalue()).decode(), " ".join(description.split())
    # JupyterLab gives a plain image no alt text, so the image comes as HTML too.
    image = f'<img src="data:image/png;base64,{png}" alt="{html.escape(alt)}">'
    forms = {"text/html": image, "image/png": png, "text/plain": alt}
    display(forms, metadata={"image/png": {"alt": alt}}, raw=True)
