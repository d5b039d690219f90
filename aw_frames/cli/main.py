"""Run the command: read, write, and end with one line if anything goes wrong."""

import argparse
import gc
import os
import signal
import sys
import warnings
from contextlib import ExitStack, suppress
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, NoReturn

import pyarrow as pa

from aw_frames import plot
from aw_frames.cli.arguments import UsageError, parse
from aw_frames.cli.compiling import compile_all, compiling_beside
from aw_frames.plot.pictures import import_matplotlib
from aw_frames.query.options import Query
from aw_frames.results.safe_files import replacing
from aw_frames.results.terminal import write_table
from aw_frames.results.text_writers import write_tsv
from aw_frames.results.writers import WRITERS
from aw_frames.runtime.buffers import from_strings
from aw_frames.runtime.doubts import Doubts
from aw_frames.runtime.messages import printable
from aw_frames.sources.blocks import STDIN
from aw_frames.sources.files import file_source
from aw_frames.sources.folders import list_files
from aw_frames.sources.regions.table import regions_in_file
from aw_frames.sources.source import Source, table_source
from aw_frames.verbs import VERBS

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_INTERRUPTED, _PIPE_CLOSED = 130, 141  # as shells report SIGINT and SIGPIPE


def run() -> NoReturn:
    """Be the process."""
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    gc.set_threshold(100_000)  # importing Numba makes many objects and no garbage
    # Where SciPy is installed, Numba spends a third of a short run loading it for nothing.
    sys.modules.setdefault("scipy", None)  # type: ignore[arg-type]
    status = main(sys.argv[1:])
    with suppress(OSError):
        sys.stderr.flush()
    os._exit(status)  # unloading Numba takes longer than a bacterial genome does


def main(arguments: list[str]) -> int:
    """Run the command and return its exit status."""
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: _say(f"warning: {message}")
            query, given = parse(arguments)
            if query is None:
                print(f"compiled code is in {compile_all()}")
            else:
                with compiling_beside(arguments, query.threads):
                    _execute(query, given)
            sys.stdout.flush()
    except KeyboardInterrupt:
        return _INTERRUPTED
    except BrokenPipeError:
        return _PIPE_CLOSED
    except OSError as error:
        _say(f"error: {error.filename}: {error.strerror}" if error.filename else f"error: {error}")
        return 1
    except (UsageError, ValueError, TypeError, MemoryError, ImportError) as error:
        _say(f"error: {error or 'out of memory; use a small fixed k'}")
        return 2 if isinstance(error, UsageError) else 1
    return 0


def _say(message: str) -> None:
    print(f"aw-frames: {printable(message)}", file=sys.stderr)


def _execute(query: Query, given: argparse.Namespace) -> None:
    from aw_frames.engine.run import collect, start  # Numba

    if not given.files and sys.stdin.isatty():
        raise UsageError("name a file to read, or pipe one in")
    files = given.files or [STDIN]
    output = None if given.output == STDIN else given.output
    if output and output.suffix.lower() not in WRITERS:
        raise UsageError(f"cannot tell the format of {output}; end it with {', '.join(WRITERS)}")
    if output and output.suffix.lower() == ".bed" and query.verb.name != "locate":
        raise UsageError("only locate writes BED; end the output with .tsv or .parquet")
    others = [*filter(None, [given.regions]), *getattr(given, "reference", ())]
    _refuse_overwriting([*files, *others], [path for path in (output, given.plot) if path])
    axes = _new_axes(given.plot) if given.plot else None
    if sys.stderr.isatty():
        _announce_compiling()

    with ExitStack() as outputs:  # opened first, so that a bad path is reported before the work
        file = output and outputs.enter_context(replacing(output))
        picture = given.plot and outputs.enter_context(replacing(given.plot))
        reader = pa.RecordBatchReader.from_batches(*start(*_input(query, files, given)))
        if axes:
            table = collect(query, reader.schema, reader)
            getattr(plot, given.plot_kind or _suitable_plot(query, table))(table, ax=axes)
            figure = axes.get_figure(root=True)
            assert figure is not None
            figure.savefig(picture, format=given.plot.suffix[1:].lower(), dpi=150)
            reader = table.to_reader()
        if output and file:
            WRITERS[output.suffix.lower()](reader, file, query.threads)
        elif sys.stdout.isatty():
            write_table(reader, sys.stdout)
        else:
            write_tsv(reader, sys.stdout.buffer, query.threads)


def _input(query: Query, files: list[Path], given: argparse.Namespace) -> tuple[Query, Source]:
    """Return the query and its source: the files, or the regions that are cut out of them."""
    from aw_frames.engine.run import start  # Numba

    if not given.regions:
        return query, file_source(files, query)
    own = {"regions": regions_in_file(given.regions, given.region_type or None)}
    if query.verb.name == "extract":
        return replace(query, own=own), file_source(files, query)
    cutting = Query(VERBS["extract"].verb, own=own, column=query.column, circular=query.circular)
    table = pa.RecordBatchReader.from_batches(
        *start(cutting, file_source(files, cutting))
    ).read_all()
    ends = zip(*(table[name].to_pylist() for name in ("chrom", "start", "end")), strict=True)
    table = table.append_column("region", from_strings("{}:{}-{}".format(*row) for row in ends))
    has_own_positions = query.window or query.verb.name in ("locate", "distances")
    keys = ("name", "region") if has_own_positions else ("chrom", "start", "end", "name")
    return replace(query, column=None, circular=False), replace(
        table_source(table), default_keys=keys
    )


def _refuse_overwriting(inputs: list[Path], outputs: list[Path]) -> None:
    for output in filter(Path.is_file, outputs):
        for path, _ in list_files(inputs, Doubts(lambda _: None))[0]:
            status = os.fstat(sys.stdin.fileno()) if path == STDIN else path.stat()
            if os.path.samestat(status, output.stat()):
                raise ValueError(f"{output} is also an input; write to another file")


def _new_axes(path: Path) -> "Axes":
    figure = import_matplotlib("figure").Figure(figsize=(8, 5.5), layout="constrained")
    if path.suffix[1:].lower() not in figure.canvas.get_supported_filetypes():
        raise UsageError(f"cannot tell the format of {path}; end it with .png, .svg or .pdf")
    axes: Axes = figure.subplots()
    return axes


def _suitable_plot(query: Query, table: pa.Table) -> str:
    if query.verb.name == "distances":
        return "distances"
    if query.window or "word" not in table.column_names:
        return "track"
    keys = table.columns[: table.schema.get_field_index("word")]
    return "heatmap" if any(len(key.unique()) > 1 for key in keys) else "top"


def _announce_compiling() -> None:
    from numba.core import event

    class Announcer(event.Listener):  # type: ignore[misc]
        is_said = False

        def on_start(self, _: object) -> None:
            if not self.is_said:
                self.is_said = True
                _say("compiling for this machine; later runs start at once")

        def on_end(self, _: object) -> None:
            pass

    event.register("numba:compile", Announcer())
