"""Work an explorer on a page as a user would, and read what it has computed."""

import numpy as np


class Driver:
    def __init__(self, page, index=0):
        self.page = page
        self.host = page.locator(".mlcourse-explorer").nth(index)
        self.host.locator("canvas").first.wait_for()
        page.wait_for_function(
            "host => Object.values(host.explorer.panels).every((p) => p.width || p.node.hidden)",
            arg=self.host.element_handle(),
        )

    @classmethod
    def show(cls, page, explorer):
        page.set_content(explorer.to_html())
        return cls(page)

    def read(self, expression):
        """Evaluate JavaScript in which ``store`` and ``panels`` are the explorer's."""
        return self.host.evaluate(f"({{ explorer: {{ store, panels }} }}) => {expression}")

    @property
    def params(self):
        return self.read("store.values.params")

    @property
    def start(self):
        return self.read("store.values.start")

    def states(self, times):
        """The trajectory at `times`: one row for each variable, then each other trace."""
        rows = self.read(f"{list(map(float, times))}.map((t) => [...store.trajectory.at(t)])")
        return np.array(rows).T

    def view(self, panel="plane"):
        return self.read(f"panels['{panel}'].frame.view")

    def canvas(self, panel="plane"):
        return self.host.locator(f"[data-panel='{panel}'] canvas")

    def picture(self, panel="plane"):
        return self.canvas(panel).evaluate("canvas => canvas.toDataURL()")

    def color_at(self, x, y, panel="plane"):
        """The (red, green, blue, opacity) that is drawn at a point of the data."""
        return self.read(
            f"""{{ const {{ canvas, frame }} = panels['{panel}'];
            const at = frame.place({x}, {y}).map((v) => Math.floor(v * devicePixelRatio));
            return [...canvas.getContext('2d').getImageData(...at, 1, 1).data] }}"""
        )

    def locate(self, x, y, panel="plane"):
        """Where a point of the data is in the browser's window."""
        self.canvas(panel).scroll_into_view_if_needed()
        box = self.canvas(panel).bounding_box()
        right, down = self.read(f"panels['{panel}'].frame.place({x}, {y})")
        return box["x"] + right, box["y"] + down

    def click(self, x, y, panel="plane"):
        self.page.mouse.click(*self.locate(x, y, panel))

    def hover(self, x, y, panel="plane"):
        self.page.mouse.move(*self.locate(x, y, panel))

    def drag(self, begin, end, panel="plane"):
        self.drag_pixels(self.locate(*begin, panel), self.locate(*end, panel))

    def drag_pixels(self, begin, end):
        self.page.mouse.move(*begin)
        self.page.mouse.down()
        self.page.mouse.move(*end, steps=4)
        self.page.mouse.up()

    def slide(self, label, begin, end):
        """Drag a slider between two fractions of its length."""
        slider = self.control(label)
        slider.scroll_into_view_if_needed()
        box = slider.bounding_box()
        y = box["y"] + box["height"] / 2
        self.drag_pixels(*[(box["x"] + 8 + f * (box["width"] - 16), y) for f in (begin, end)])

    def control(self, label):
        return self.host.get_by_label(label, exact=True).first

    def type(self, label, text):
        self.control(label).fill(str(text))
        self.control(label).press("Enter")

    def press(self, label, index=0):
        self.host.get_by_role("button", name=label, exact=True).nth(index).click()

    def text(self, selector):
        return " ".join(" ".join(self.host.locator(selector).all_inner_texts()).split())
