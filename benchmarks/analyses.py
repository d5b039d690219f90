"""The other models and verbs, on one thread."""

from functools import partial
from itertools import product

import inputs
from measuring import RATIO_COLUMNS, agree, compare, heading, work_of
from pydivsufsort import divsufsort

import aw_frames as aw


def models() -> None:
    """Compare each model with the default, and ``top`` with the rho that gives as many words."""
    heading(*RATIO_COLUMNS)
    chromosome, ecoli = inputs.chromosome(), inputs.ecoli()
    octamers = partial(work_of, chromosome, k=8, rho=-10)
    for order in (0, 3, 6):
        compare(
            f"chromosome 20, k=8, order {order}, with `z`",
            octamers(model=order, extra="z"),
            "default",
            octamers(),
            2,
        )
    hexamers = partial(work_of, ecoli, aw.score)
    compare(
        "*E. coli*, all hexamers, Karlin",
        hexamers(k=6, model="karlin"),
        "default",
        hexamers(k=6),
        2,
    )
    named = hexamers(words=list(map("".join, product("ACGT", repeat=6))), model="karlin")
    compare("the same as 4,096 named words", named, "default", hexamers(k=6), 2)
    enzymes = work_of(ecoli, aw.score, words=aw.restriction_sites()["site"], model="karlin")
    compare(
        f"*E. coli*, all {enzymes()} enzyme sites, Karlin",
        enzymes,
        "SA",
        partial(divsufsort, inputs.letters_of(ecoli)),
        3,
    )
    for name, column in (("chromosome 20", chromosome), ("*E. coli*", ecoli)):
        top = aw.avoided(column, top=100).read_all()
        rho = top["std"][-1].as_py()
        agree(aw.avoided(column, rho=rho).read_all()[:100].to_pylist(), top.to_pylist(), "top")
        compare(
            f"{name}, all lengths, `top=100`",
            work_of(column, top=100),
            f"rho={rho:.1f}",
            work_of(column, rho=rho),
            3,
        )
