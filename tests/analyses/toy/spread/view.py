from hrasim.results.view import View


class Spreads(View):
    analysis = "spread"
    main_variables = ("spread",)

    @property
    def by_label(self):
        outputs = self.outputs.values()
        return {output.label: self._number("spread", output.name) for output in outputs}
