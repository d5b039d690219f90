"""Whole jobs as users run them, and the cases that could be far slower than their neighbours."""

import gzip
import tempfile
import zlib
from functools import partial
from pathlib import Path

import inputs
import pandas as pd
import pyarrow.parquet as pq
from measuring import (
    COMMAND,
    RATIO_COLUMNS,
    agree,
    at_most,
    compare,
    dask_client,
    heading,
    row,
    run,
    run_python,
    work_of,
)
from pydivsufsort import divsufsort

import aw_frames as aw

_ABSENT_WORDS = 7_973_238


def _inflate(paths: list[Path]) -> None:
    for path in paths:
        zlib.decompress(path.read_bytes(), 31)


def _inflate_blocks(path: Path) -> None:
    data, at = memoryview(path.read_bytes()), 0
    while at < len(data):
        end = at + int.from_bytes(data[at + 16 : at + 18], "little") + 1
        zlib.decompress(data[at:end], 31)
        at = end


def _absent_words_to_files() -> None:
    suffix_array = partial(divsufsort, inputs.letters_of(inputs.ecoli()))
    with tempfile.TemporaryDirectory(dir=inputs.FOLDER) as name:
        plain = Path(name, "ecoli.fa")
        plain.write_bytes(gzip.decompress(inputs.ECOLI.read_bytes()))
        for kind in ("tsv", "parquet"):
            output = plain.with_suffix(f".{kind}")
            arguments = ["minimal_absent", str(plain), "-o", str(output)]

            def command(arguments: list[str] = arguments, output: Path = output) -> None:
                output.unlink(missing_ok=True)
                run([*COMMAND, *arguments])

            compare(
                f"the command, *E. coli*, `minimal_absent`, to .{kind}",
                command,
                "SA",
                suffix_array,
                6,
            )
            peak = run_python(f"from aw_frames.cli.main import main; main({arguments})").peak_bytes
            row("its peak memory (MB)", round(peak / 1e6), "", "", "", at_most(peak / 1e6, 600))
        agree(pq.read_metadata(output).num_rows, _ABSENT_WORDS, "the words in Parquet")
        agree(plain.with_suffix(".tsv").read_bytes().count(b"\n"), _ABSENT_WORDS + 1, "the lines")


def whole_jobs() -> None:
    """Time from the file to the file, on two cores unless stated."""
    heading(*RATIO_COLUMNS)
    _absent_words_to_files()
    absent = partial(work_of, inputs.ecoli(), aw.minimal_absent)
    compare("the same words in memory, one thread", absent(), "unsorted", absent(sort=False), 1.8)
    folder, archive = inputs.genome_folder(), inputs.chromosome_archive()
    genomes = partial(work_of, folder, k=6, rho=-10, by="file")
    inflate = partial(_inflate, sorted(folder.iterdir()))
    compare('96 gzipped genomes, k=6, `by="file"`, one thread', genomes(), "zlib", inflate, 1.2)
    compare("the same on two", genomes(threads=2), "zlib", inflate, 0.7)
    chromosome = work_of(archive, k=8, rho=-10, threads=2)
    compare(
        "chromosome 20 from BGZF, k=8", chromosome, "zlib", partial(_inflate_blocks, archive), 0.5
    )
    frame = pd.DataFrame({"id": ["a"], "sequence": [inputs.random_letters(340).tobytes().decode()]})

    def often(call):
        return lambda: [call() for _ in range(100)]

    ours = often(lambda: frame.aw.avoided(k=4, rho=-1))
    theirs = often(lambda: frame.groupby("id").size())
    compare("a pandas frame of one 340-letter row, 100 times", ours, "`groupby`", theirs, 5)
    with dask_client(2) as client:

        def on_dask(files: int = 1) -> int:
            words = aw.read_fasta_dask(folder, files_per_partition=files).aw.avoided(
                k=6, rho=-10, by="file"
            )
            return len(client.compute(words).result())

        agree(on_dask(), genomes()(), "Dask and one machine")
        compare(
            "the 96 genomes on two Dask workers", on_dask, "without Dask", genomes(threads=2), 1.5
        )
        fewer = partial(on_dask, 12)
        compare("the same, 12 files a partition", fewer, "without Dask", genomes(threads=2), 1.5)


def cliffs() -> None:
    """Compare each awkward case with its ordinary neighbour, on one thread."""
    heading(*RATIO_COLUMNS)
    (path,) = inputs.examples("ragout-examples", "ragout/examples/V.Cholerae/references/O395*")
    pooled = partial(work_of, aw.read_fasta(path), rho=-10, pool=True)
    compare(
        "*V. cholerae* O395, pooled circles, all lengths",
        pooled(circular=True),
        "linear",
        pooled(),
        2,
    )
    for name, options in (("a named word", {"words": ["GAATTC"]}), ("k=5", {"k": 5})):
        windows = partial(work_of, inputs.ecoli(), aw.score, step=2000, **options)
        compare(
            f"windows of 200,000, {name}",
            windows(window=200_000),
            "of 20,000",
            windows(window=20_000),
            1.5,
        )
    windows = partial(work_of, inputs.ecoli(), k=5, rho=-3, step=2000)
    compare(
        "windows of 200,000, k=5, rho=-3",
        windows(window=200_000),
        "of 20,000",
        windows(window=20_000),
        1.5,
    )
    many, few = (
        work_of(inputs.zipf_tokens(n), aw.overabundant, rho=2) for n in (3_000_000, 300_000)
    )
    compare("`overabundant`, rho=2, 3 million Zipf tokens", many, "300,000", few, 20)
    rows = partial(work_of, inputs.reads(10_000, 30), aw.score, k=3)
    compare("`score(k=3)`, 10,000 rows of 30, as text", rows(alphabet="text"), "as DNA", rows(), 5)
    proteins = (inputs.column_of(inputs.random_letters(n * 10**6, inputs.PROTEIN)) for n in (16, 8))
    more, fewer = (work_of(column, k=8, rho=-10) for column in proteins)
    compare("random protein, k=8, 16M letters", more, "8M", fewer, 3)
