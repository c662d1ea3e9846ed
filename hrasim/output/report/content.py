"""What a report says, and in what order."""

from collections.abc import Iterable, Iterator, Sequence

from hrasim.analyses.decide.view import Decision
from hrasim.analyses.disagreement.sentences import ask_again
from hrasim.analyses.disagreement.view import Disagreements
from hrasim.analyses.evaluate.tables import joint_level_tables
from hrasim.analyses.evaluate.view import Points
from hrasim.analyses.evaluate.working_tables import working_tables
from hrasim.analyses.levers.sentences import lever_sentences
from hrasim.analyses.levers.tables import lever_table
from hrasim.analyses.levers.view import Levers
from hrasim.analyses.robustness.view import Robustness
from hrasim.analyses.shapley.tables import shapley_table
from hrasim.analyses.shapley.view import Shapley
from hrasim.analyses.simulate.sentences import riskiest
from hrasim.analyses.simulate.tables import (
    band_table,
    baseline_tables,
    evidence_tables,
    fn_tables,
    scenario_tables,
    situation_tables,
)
from hrasim.analyses.simulate.view import Bands
from hrasim.analyses.sobol.tables import sobol_table
from hrasim.analyses.sobol.view import Sobol
from hrasim.analyses.steps.sentences import first_step, joint_worst
from hrasim.analyses.steps.tables import step_table
from hrasim.analyses.steps.view import Steps
from hrasim.analyses.views import Views
from hrasim.errors import printable
from hrasim.methods.base import Options
from hrasim.methods.workings import NOT_USED
from hrasim.model.scenario import BASELINE
from hrasim.output import answers
from hrasim.output.report.front import first_page
from hrasim.output.report.inputs import Input, input_tables, inputs_of
from hrasim.output.tabulate import tables_of
from hrasim.parts.tasks.method_families import method_named
from hrasim.presentation.blocks import (
    Block,
    Figure,
    Heading,
    Paragraph,
    Report,
    Section,
    fitted,
    paragraphs,
    readable,
)
from hrasim.presentation.figures import Plot
from hrasim.presentation.table import Table
from hrasim.results.about import RESULT_FORMAT
from hrasim.results.tree import pruned, tree_rows

_SHORT, _TREE_ROWS = 12, 60
_MOST_OUTPUTS = 20
_ALL = 10**6
_CAPTIONS = {
    "bands": "The band of each output, with its median, mean and point value.",
    "ranking": "Sobol indices. Learning more about the first factors would narrow the band most.",
    "shapley": "Shapley effects, which rank linked factors apart and sum to 1.",
    "situations": "Each situation's share of the encounters, and of the mean.",
    "disagreement": "The mean under each answer that the experts gave. Ask the first questions again.",
    "robustness": "The baseline's band under each variant. The dotted line is the mean as written.",
    "profile": "Where the steps' demands and their HEPs lie, by cognitive function.",
    "evidence": "What the model said before the evidence, and what it says after.",
    "fn": "How often an accident kills at least N people.",
    "decision": "Each option's net benefit. The best on average need not be the best most often.",
    "cost-effectiveness": "What each option costs for each life that it saves.",
    "information": "What it is worth to learn each factor before choosing.",
    "morris": "Morris screening, a second opinion on the ranking.",
    "levers": "The mean with one condition made better or worse.",
    "steps": "The steps, by how much is gained if they never fail.",
    "scenarios": "The band in each scenario. The dotted line is the baseline's mean.",
    "exceedance": "The probability of exceeding each value, in each scenario.",
    "sweep": "The mean and band at each value.",
    "tree": "Each task's mean HEP in the baseline, and how its steps join.",
    "dematel": "Which conditions act on the others, and which are acted on.",
}
_TERMS = "HEP: human error probability. CPC: common performance condition."
_SAMPLING = (
    "Each sample draws every uncertain input once, and works the whole study out, in every scenario with "
    "the same draws. A band is a range of those samples. A ± gives the 95% interval of the sampling error, "
    "and no digit is shown that this error does not support. Each analysis has its own number of "
    "samples, so one mean may differ a little between tables. A total Sobol index is the share of the "
    "variance that would be left if all else were known. A Shapley effect also shares out what correlated "
    "factors cause together."
)


def report_of(views: Views, plots: Sequence[Plot]) -> Report:
    builder, about = _Builder(views, plots), views.about
    facts = {key.capitalize(): text for key, text in views.study.about.items() if key != "purpose"}
    facts |= {"Method": printable(about.method)} if views.study.has_conditions else {}
    facts |= {"Terms": _TERMS} if views.study.tasks else {}
    inputs = inputs_of(views)
    if about.is_whole_run:
        found = [own for own in builder.questions() if own.blocks]
        numbered = [
            own._replace(title=f"{k}. {own.title}", starts_a_page=k == 1)
            for k, own in enumerate(found, 1)
        ]
        body = [first_page(views, inputs), *numbered]
    else:
        tables = fitted(table for view in views.all() for table in tables_of(view))
        notes = (Paragraph(text, "warning") for text in about.warnings)
        body = [
            Section(
                "Results",
                "Results",
                [
                    *notes,
                    *builder.figures(*(p.name for p in plots if p.name != "dematel")),
                    *tables,
                ],
            )
        ]
    body = [own._replace(blocks=list(map(readable, own.blocks))) for own in body]
    return Report(printable(about.title), facts, [*body, *builder.appendices(inputs)])


class _Builder:
    def __init__(self, views: Views, plots: Sequence[Plot]) -> None:
        self._run, self._plots = views, {plot.name: plot for plot in plots if not plot.is_empty}

    def figures(self, *names: str) -> list[Block]:
        return [Figure(self._plots[name], _CAPTIONS[name]) for name in names if name in self._plots]

    def _part(
        self,
        heading: str,
        sentences: Iterable[str],
        figures: Sequence[str],
        tables: Iterable[Table],
        rows: int = _SHORT,
    ) -> list[Block]:
        blocks = [*paragraphs(sentences), *self.figures(*figures), *fitted(tables, rows)]
        return [Heading(heading), *blocks] if heading and blocks else blocks

    def questions(self) -> Iterator[Section]:
        run, bands = self._run, self._run[Bands]
        said = answers.answers(run)
        if run.study.tasks:
            yield Section(
                "The task tree",
                "Tree",
                [*self.figures("tree"), *fitted([self._tree_table(_TREE_ROWS)])],
            )
        uncertain, drives, changes = list(said)[:3]
        yield Section(uncertain, "Bands", list(self._uncertainty(said[uncertain])))
        yield Section(drives, "Drivers", list(self._drivers()))
        if bands.alternatives:
            compared = (
                table
                for output in bands.ranked_headline[:3]
                for table in scenario_tables(bands, output)
            )
            yield Section(
                changes,
                "Scenarios",
                [*map(Paragraph, said[changes]), *self._part("", [], ["scenarios"], compared, 40)],
            )
        yield Section(
            "What should we do?", "Options", list(self._actions(said.get("What should we do?", [])))
        )
        if Robustness in run and len(run[Robustness].variants) > 1:
            question = "Would another model say the same?"
            yield Section(
                question,
                "Variants",
                self._part("", said[question], ["robustness"], tables_of(run[Robustness]), 60),
            )

    def _tree_table(self, most: int) -> Table:
        bands = self._run[Bands]
        table = band_table(bands, BASELINE)
        by_name = dict(zip(bands.outputs, table.rows, strict=True))
        rows = [row for row in tree_rows(self._run.study.tasks) if row.name in by_name]
        means = {name: bands.mean(BASELINE, own).value for name, own in bands.outputs.items()}
        if len(rows) > most:
            rows, table = (
                pruned(rows, means.__getitem__, most),
                table._replace(note=f"Appendix B has every step. {table.note}"),
            )
        return table._replace(
            title="The HEP of each task and step: baseline",
            header=["Task", *table.header[1:]],
            rows=[
                by_name.get(row.name) or [row.remark, *[""] * (len(table.header) - 1)]
                for row in rows
            ],
            indents=[row.depth for row in rows],
        )

    def _uncertainty(self, sentences: list[str]) -> Iterator[Block]:
        bands = self._run[Bands]
        table, *modes = baseline_tables(bands)
        tasks = {row.name for row in tree_rows(self._run.study.tasks)} - {
            own.name for own in bands.headline
        }
        rows = [
            row for name, row in zip(bands.outputs, table.rows, strict=True) if name not in tasks
        ]
        has_spread = any(bands.band(name, bands.main_output).sd for name in bands.scenarios)
        yield from self._part("", sentences, ["bands"], [table._replace(rows=rows), *modes], 60)
        limits = [] if bands.alternatives else scenario_tables(bands, bands.main_output)
        yield from self._part(
            "The chance of a high value", [], ["exceedance"] if has_spread else [], limits
        )
        yield from self._part("The evidence", [], ["evidence"], evidence_tables(bands), 60)
        yield from self._part("Loss of life", [], ["fn"], fn_tables(bands))

    def _drivers(self) -> Iterator[Block]:
        run, bands = self._run, self._run[Bands]
        main = bands.main_output
        figure, tables = [], []
        if Shapley in run:
            figure, tables = ["shapley"], [shapley_table(run[Shapley].ranking(BASELINE, main))]
        elif Sobol in run and not (ranking := run[Sobol].ranking(BASELINE, main)).why_undefined:
            figure, tables = ["ranking"], [sobol_table(run[Sobol], ranking)]
        yield from self._part("", answers.what_drives(run), figure, tables)
        if Disagreements in run:
            said = ask_again(run[Disagreements])
            yield from self._part(
                "Where the panel disagrees",
                said,
                ["disagreement"],
                tables_of(run[Disagreements]),
                2 * _SHORT,
            )
        yield from self._part(
            "Situations",
            riskiest(bands),
            ["situations"],
            list(situation_tables(bands))[:1],
            40,
        )

    def _actions(self, decided: list[str]) -> Iterator[Block]:
        run, bands = self._run, self._run[Bands]
        if Decision in run:
            yield from self._part(
                "",
                decided,
                ["decision", "cost-effectiveness", "information"],
                tables_of(run[Decision]),
                200,
            )
        if Levers in run and run[Levers].labels:
            levers = run[Levers].ranking(bands.main_output)
            yield from self._part(
                "Which condition to improve",
                lever_sentences(levers),
                ["levers"],
                [lever_table(levers)],
            )
        if Steps in run and run[Steps].labels:
            steps, samples = run[Steps].ranking(BASELINE), run[Steps].about.samples
            said = [
                *first_step(steps, samples, bands.is_led_by_highest),
                *joint_worst(steps),
            ]
            table = step_table(steps, samples)
            tops = [bands.outputs[row[1]].label for row in table.rows]
            rows = [[row[0], top, *row[2:]] for row, top in zip(table.rows, tops, strict=True)]
            if len(set(tops)) == 1:
                rows, table = (
                    [[row[0], *row[2:]] for row in rows],
                    table._replace(header=[table.header[0], *table.header[2:]], text_columns=1),
                )
            yield from self._part("Which step to fix", said, ["steps"], [table._replace(rows=rows)])

    def appendices(self, inputs: list[Input]) -> Iterator[Section]:
        about = self._run.about
        legend = Paragraph(
            "An input is published if it comes from a table that ships with the method. Any "
            "other is assumed, "
            "unless the study gives its source. A belief that sums to less than 1 leaves the rest unknown.",
            "note",
        )
        if any(row.status == NOT_USED for row in inputs):
            legend = legend._replace(
                text=f"{legend.text} An input is not used if no step takes it in any scenario, as "
                "when another overrides it."
            )
        yield Section(
            "Appendix A. The inputs",
            "Inputs",
            [legend, *fitted(input_tables(inputs), _ALL, folds=False)],
            True,
        )
        yield Section(
            "Appendix B. The workings",
            "Workings",
            list(self._workings()) or [Paragraph("This result has no intermediate values.")],
        )
        yield Section("Appendix C. The method", "Method", list(self._method()))
        warnings: list[Block] = [Paragraph(text, "warning") for text in about.warnings]
        yield Section(
            "Appendix D. All warnings", "Warnings", warnings or [Paragraph("There are none.")]
        )
        yield Section("Appendix E. How to run it again", "Rerun", list(self._rerun()))

    def _workings(self) -> Iterator[Block]:
        run = self._run
        if Points in run:
            yield from self.figures("dematel", *["profile"] * run.about.is_whole_run)
            yield from fitted(
                working_tables(run[Points], run[Levers].labels if Levers in run else {})
            )
        if not run.about.is_whole_run:
            return
        if len(list(tree_rows(run.study.tasks))) > _TREE_ROWS:
            yield from fitted([self._tree_table(_ALL)], _ALL)
        yield from fitted(list(joint_level_tables(run[Points]))[:1])
        if Sobol in run:
            rankings = [run[Sobol].ranking(BASELINE, own) for own in run[Sobol].outputs.values()][
                :_MOST_OUTPUTS
            ]
            defined = [own for own in rankings if not own.why_undefined]
            figures = [*["ranking"] * (Shapley in run), "morris"] if defined else []
            yield from self._part(
                "Rankings in full",
                [],
                figures,
                (sobol_table(run[Sobol], own) for own in defined),
                60,
            )

    def _method(self) -> Iterator[Block]:
        document = self._run.study.document
        written = [document, *(own or {} for own in (document.get("scenarios") or {}).values())]
        methods = list(
            dict.fromkeys(filter(None, (method_named(own.get("method")) for own in written)))
        )
        yield from (Paragraph(method.explanation) for method in methods if method.explanation)
        if document.get("experts"):
            options = own if isinstance(own := document.get("method"), dict) else {}
            fields = (methods[0].option_fields if methods else Options).model_fields
            rule = options.get("pooling") or fields["pooling"].default
            yield Paragraph(f"The method's option for pooling the experts' answers is “{rule}”.")
        if self._run.study.tasks:
            yield Paragraph(
                "A task's HEP comes from its steps' by the rule that the tree shows. No HEP "
                "may pass 1: one that does is capped, and counted."
            )
        yield Paragraph(_SAMPLING)
        if references := dict.fromkeys(own for method in methods for own in method.references):
            yield Heading("References")
            yield from map(Paragraph, references)

    def _rerun(self) -> Iterator[Block]:
        about = self._run.about
        made = (
            f"Made by hrasim {about.version}, in result format {RESULT_FORMAT}. The saved result "
            "holds the whole study, with its sheets."
        )
        if about.is_whole_run:
            yield Paragraph(
                f"{made} With that version on the same kind of CPU, this gives the same "
                "numbers to the last bit:"
            )
            yield Paragraph("hrasim run result.nc", "code")
        else:
            yield Paragraph(
                f"{made} Give it to any verb in place of a study, with the settings below."
            )
        shown = ("seed", "samples", "sampler", "trajectories", "scale", "rtol", "path")
        rows = [
            [
                own.analysis,
                ", ".join(f"{name} {own.settings[name]}" for name in shown if name in own.settings)
                or "no sampling",
            ]
            for own in (view.about for view in self._run.all())
        ]
        yield Table("Settings", ["Analysis", "Settings"], rows, text_columns=2)
