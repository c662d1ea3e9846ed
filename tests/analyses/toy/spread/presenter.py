from hrasim.analyses.spread.view import Spreads

from hrasim.analyses.presenter import UNCERTAINTY, Presenter
from hrasim.presentation.table import Table


class SpreadsPresenter(Presenter[Spreads]):
    view_type = Spreads
    chapter = UNCERTAINTY
    heading = "The spread"
    figures = ("spread",)

    def tables(self):
        rows = [[label, f"{spread:.1f}"] for label, spread in self.view.by_label.items()]
        yield Table("Spreads", ["Output", "SD over mean"], rows)

    def sentences(self):
        for label, spread in self.view.by_label.items():
            yield f"The standard deviation of {label} is {spread:.1f} times its mean."


PRESENTER = SpreadsPresenter
