"""Run the command: read, write, and end with one line if anything goes wrong."""

import argparse
import gc
import os
import re
import signal
import sys
import warnings
from contextlib import ExitStack, suppress
from functools import partial
from typing import NoReturn

import pyarrow as pa

from aw_frames.cli.arguments import UsageError, parse
from aw_frames.cli.compiling import compile_all, compiling_beside
from aw_frames.cli.drawing import Drawing
from aw_frames.cli.inputs import query_and_source
from aw_frames.cli.spelling import in_command_terms
from aw_frames.query.options import Query
from aw_frames.results.safe_files import replacing
from aw_frames.results.terminal import write_table
from aw_frames.results.text_writers import write_tsv
from aw_frames.results.writers import Writer, writer_for
from aw_frames.runtime.doubts import unheard
from aw_frames.runtime.messages import printable
from aw_frames.runtime.urls import resolved, without_secrets
from aw_frames.sources.listing.paths import list_files
from aw_frames.sources.reading import Reading
from aw_frames.sources.stored import STDIN, Local
from aw_frames.verbs import VERBS

_INTERRUPTED, _PIPE_CLOSED = 130, 141  # as shells report SIGINT and SIGPIPE
_SUFFIXES = ".parquet, .arrow, .tsv, .csv or .tsv.gz"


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
    declared = VERBS.get("".join(arguments[:1]).replace("-", "_"))
    own_terms = partial(in_command_terms, has_k=not declared or "k" in declared.arguments)
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda text, *_, **__: _say(f"warning: {own_terms(str(text))}")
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
        _say(f"error: {own_terms(str(error) or 'out of memory; use a small fixed k')}")
        return 2 if isinstance(error, UsageError) else 1
    return 0


def _say(message: str) -> None:
    print(f"aw-frames: {printable(message)}", file=sys.stderr)


def _execute(query: Query, given: argparse.Namespace) -> None:
    from aw_frames.engine.run import collect, start  # Numba

    if not given.files and sys.stdin.isatty():
        raise UsageError("name a file to read, or pipe one in")
    given.files = given.files or [STDIN]
    output = None if given.output == str(STDIN) else given.output
    write = output and _writer(without_secrets(output), query)
    _refuse_overwriting(given, list(filter(None, (output, given.plot))), query)
    drawing = given.plot and Drawing(without_secrets(given.plot), given.plot_kind)
    if sys.stderr.isatty():
        _announce_compiling()

    with ExitStack() as outputs:  # opened first, so that a bad path is reported before the work
        file = output and outputs.enter_context(replacing(output))
        picture = given.plot and outputs.enter_context(replacing(given.plot))
        reader = pa.RecordBatchReader.from_batches(*start(*query_and_source(query, given)))
        if drawing:
            table = collect(query, reader.schema, reader)
            drawing.save(query, table, picture)
            reader = table.to_reader()
        if write and file:
            write(reader, file, query.threads)
            return
    # After the picture is saved, which a closed pipe would undo.
    if sys.stdout.isatty():
        write_table(reader, sys.stdout)
    else:
        write_tsv(reader, sys.stdout.buffer, query.threads)


def _writer(name: str, query: Query) -> Writer:
    if re.search(r"(?i)\.bed(\.(gz|bz2|xz))?$", name) and query.verb.name != "locate":
        raise UsageError("only locate writes BED; end the output with .tsv or .parquet")
    if not (write := writer_for(name)):
        raise UsageError(f"cannot tell the format of {name}; end it with {_SUFFIXES}")
    return write


def _refuse_overwriting(given: argparse.Namespace, outputs: list[str], query: Query) -> None:
    targets = [x for x in map(resolved, outputs) if isinstance(x, str) or x.is_file()]
    if not targets:
        return
    others = [given.regions, *getattr(given, "reference", ())]
    named = [x[1:] for x in getattr(given, "words", None) or () if x.startswith("@")]
    names = [*given.files, *filter(None, others), *filter(os.path.isfile, named)]
    for file, *_ in list_files(names, Reading(query, unheard()), opens_archives=False):
        for target in targets:
            if isinstance(target, str) or not isinstance(file, Local):
                is_same = file.name == without_secrets(str(target))
            else:
                status = os.fstat(sys.stdin.fileno()) if file.path == STDIN else file.path.stat()
                is_same = os.path.samestat(status, target.stat())
            if is_same:
                raise ValueError(f"{file} is also an input; write to another file")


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
