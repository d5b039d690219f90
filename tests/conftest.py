import random as random_module

import pytest
from support import ECOLI
from surfaces import SURFACES, through_command

import aw_frames as aw
from aw_frames.cli.main import main
from aw_frames.core import packed_unit, planner, scoring, units
from aw_frames.core.dense import table_search, tally
from aw_frames.core.patterns import named_search
from aw_frames.core.planner import Route
from aw_frames.core.pruned import byte_roots, packed_roots, roots
from aw_frames.core.suffix import intervals, leaves, suffix_array
from aw_frames.engine import long_rows, pooled, word_scores
from aw_frames.letters import encoder
from aw_frames.results import batches, ordering

ROUTES = ["planned", "dense", "dense-long", "pruned", "pruned-long", "handover", "suffix-array"]


def pytest_addoption(parser):
    parser.addoption("--seed", default="", help="draw other random cases than the usual ones")


@pytest.fixture
def random(request):
    return random_module.Random(request.node.name + request.config.getoption("--seed"))


@pytest.fixture(scope="session")
def ecoli():
    return aw.read_fasta(ECOLI)


@pytest.fixture
def command(capsysbinary):
    """Run the command in this process; return its status, output and messages."""

    def run(*arguments):
        status = main(list(map(str, arguments)))
        output, messages = capsysbinary.readouterr()
        return status, output.decode(), messages.decode()

    return run


@pytest.fixture(params=ROUTES)
def route(request, monkeypatch):
    """Force a route, with all step sizes so small that short inputs cross their boundaries."""
    name = request.param
    if name == "planned":
        return name
    forced = {"dense": Route.DENSE, "suffix": Route.SUFFIX_ARRAY}.get(name.split("-")[0])

    def choose(_letters, _sigma, rule):  # only a table can list all words
        return Route.DENSE if rule.kind == scoring.EVERY else forced or Route.PRUNED

    monkeypatch.setattr(planner, "choose_route", choose)
    sizes = [
        (planner, "HITS_PER_CALL", 16),
        (table_search, "_WORDS_PER_STEP", 1 << 12),
        (table_search, "_HITS_PER_STEP", 4),
        (tally, "CHUNK", 17),
        (tally, "LETTERS_FOR_STRIDES", 30),
        (byte_roots, "CHUNK", 17),
        (roots, "POSITIONS_PER_STEP", 8),
        (byte_roots, "_POSITIONS_PER_PASS", 32),
        (packed_roots, "CHUNK", 17),
        (packed_roots, "_FREE_BYTES_IN_PASSES", 1),
        (packed_unit, "STEP", 64),
        (suffix_array, "_STEP", 23),
        (leaves, "LEAVES_PER_BLOCK", 13),
        (intervals, "LEAVES_PER_BLOCK", 1),
        (ordering, "MOST_HELD_WHOLE", 10),
        (batches, "ROWS_PER_BATCH", 50),
        (encoder, "_BYTES_PER_THREAD", 41),
        (named_search, "_LETTERS_PER_STEP", 19),
    ]
    if name.endswith("long") or name == "handover":
        sizes += [
            (planner, "SHORT_UNIT", 0),
            (units, "SHORT_UNIT", 0),
            (named_search, "SHORT_UNIT", 0),
        ]
    if name == "dense-long":
        sizes += [(long_rows, "PIECE", 7), (pooled, "SMALLEST_TALLIED_GROUP", 1)]
        sizes += [(pooled, "_BYTES_PER_CELL", 0.3)]
    if name == "handover":
        sizes += [(word_scores, "LETTERS_FOR_PACKING", 20), (long_rows, "PIECE", 7)]
        sizes += [(roots, "work_budget", lambda letters: letters)]
    for module, constant, value in sizes:
        monkeypatch.setattr(module, constant, value)
    if forced is not Route.DENSE:
        monkeypatch.setattr("aw_frames.engine.analysis.Analysis.letters_for_tally", float("inf"))
    return name


@pytest.fixture(params=SURFACES)
def surface(request, tmp_path, command):
    if request.param == "command":
        return lambda table, verb, **o: through_command(table, verb, tmp_path, command, **o)
    return SURFACES[request.param]
