"""The commands that need no window."""

import sys
import textwrap
from argparse import Namespace

from lifespanlab.engine import api
from lifespanlab.engine.catalog import ANALYSES, analysis_named
from lifespanlab.engine.datasets.kinds import KIND_TITLES
from lifespanlab.engine.framework.errors import InputError
from lifespanlab.engine.framework.settings import followed, specs
from lifespanlab.engine.workspace.atomic import write_file, write_files
from lifespanlab.engine.workspace.opening import open_inputs, open_source
from lifespanlab.engine.workspace.outputs import result_files, table_text
from lifespanlab.gui.shell.system import start_headless


def _warn(warnings: list[str]) -> None:
    for warning in warnings:
        print(f"warning: {warning}", file=sys.stderr)


def run(options: Namespace) -> None:
    result = api.run(options.analysis, options.files, settings=dict(options.set), reading=dict(options.read))
    files = result_files(result, figure_data=not options.no_figures)
    if not options.no_figures:
        start_headless()
        from lifespanlab.gui.drawing.export import figure_files

        for figure in result.figures.values():
            files |= figure_files(figure)
    write_files({options.out / name: content for name, content in files.items()})
    print(result.lead, "", *result.findings, sep="\n")
    _warn(result.warnings)


def report(options: Namespace) -> None:
    suffix = options.out.suffix.lower()
    if suffix not in (".pdf", ".html", ".htm"):
        raise InputError(f"{options.out.name}: a report's name must end in .pdf or .html.")
    workspace = open_inputs(options.files, dict(options.read))
    for key, value in options.set:
        analysis, dot, setting = key.partition(".")
        if not dot:
            raise InputError(f"In a report, the setting {key} needs its analysis in front, as in evt.threshold.")
        workspace = workspace.with_settings(analysis_named(analysis).name, {setting: value})
    chapters = workspace.analyses_with_data()
    if options.chapters is not None:
        chosen = {analysis_named(name.strip()).name for name in options.chapters.split(",")}
        chapters = [name for name in ANALYSES if name in chosen]
    results, obstacles = workspace.run_each(chapters)
    # A chapter that nobody asked for may be left out, so long as no file goes unreported with it.
    asked = set(chapters) if options.chapters is not None else {key.partition(".")[0] for key, _ in options.set}
    for name, reason in obstacles.items():
        others = {source for result in results for source in workspace.main_sources(result.analysis)}
        if name in asked or not others.issuperset(workspace.main_sources(name)):
            raise InputError(reason)
    _warn([f"{ANALYSES[name].title} was left out. {reason}" for name, reason in obstacles.items()])
    start_headless()
    from lifespanlab.gui.exporting.report import report_bytes
    from lifespanlab.gui.exporting.report.blocks import ReportOptions

    layout = ReportOptions(options.short, options.title or ReportOptions.title, options.author)
    write_file(options.out, report_bytes(results, suffix, layout))
    _warn(list(dict.fromkeys(warning for result in results for warning in result.warnings)))


def inspect(options: Namespace) -> None:
    source = open_source(options.file, dict(options.read))
    reading = source.reading
    if not reading.error:
        facts = {"Kind": KIND_TITLES[reading.kind], **reading.detected}
        print(*(f"{name}: {value}" for name, value in facts.items()), sep="\n", file=sys.stderr)
    if not reading.error or len(reading.problems) > 1:
        for problem in reading.problems:
            print(f"{problem.severity}: {problem.sentence(source.name)}", file=sys.stderr)
    print(table_text(source.dataset.frame()), end="")


def settings(options: Namespace) -> None:
    defaults = analysis_named(options.analysis).settings()
    for name, spec in specs(defaults).items():
        choices = f" One of {', '.join(map(str, spec.choices))}." if spec.choices else ""
        print(f"{name}={spec.format(getattr(defaults, name)) or spec.blank}{f'  ({spec.unit})' if spec.unit else ''}")
        print(textwrap.fill(spec.help + choices, 100, initial_indent="    ", subsequent_indent="    "))
    for name in followed(defaults):
        print(f"{name}.KEY\n    Any setting of {name}, which this analysis follows.")
