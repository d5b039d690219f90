"""A genome of a mammal's size, from gzipped FASTA."""

import tempfile
from pathlib import Path

import inputs
import pyarrow.parquet as pq
from measuring import agree, at_most, heading, row, run_python

_QUERY = "aw.write_parquet(aw.avoided(Path('{}'), rho=-10, pool=True, strand='both', {}), '{}')"


def mammal() -> None:
    """Search all lengths, pooled and on both strands, and compare k=12 with the dense route."""
    heading(
        "Pooled, both strands, rho=-10",
        "Letters",
        "Words",
        "Seconds",
        "Peak (MB)",
        "Bytes a letter",
        "Target",
    )
    imports, letters = run_python("").peak_bytes, len(inputs.chromosome()[0].as_buffer())
    genomes = {
        "chromosome 20": (inputs.chromosome_archive(), 1),
        "48 diverged copies": (inputs.mammal_file(), inputs.COPIES_IN_MAMMAL),
    }
    with tempfile.TemporaryDirectory(dir=inputs.FOLDER) as folder:
        every, dense = Path(folder, "all.parquet"), Path(folder, "k12.parquet")
        run_python(_QUERY.format(inputs.chromosome_archive(), "", every))  # compiles
        for name, (path, copies) in genomes.items():
            done = run_python(_QUERY.format(path, "extra='k'", every))
            run_python(_QUERY.format(path, "extra='k', k=12", dense))
            found = pq.read_table(every, filters=[("k", "=", 12)]).to_pylist()
            agree(bool(found) and found, pq.read_table(dense).to_pylist(), f"{name} at k=12")
            each = (done.peak_bytes - imports) / (copies * letters)
            words = pq.read_metadata(every).num_rows
            figures = (
                f"{copies * letters:,}",
                f"{words:,}",
                done.seconds,
                round(done.peak_bytes / 1e6),
            )
            row(name, *figures, each, at_most(each, 2.5))
