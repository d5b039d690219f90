"""``.aw`` appears without loading any library."""

from support import run_python


def test_accessors_appear_in_any_order_of_imports_and_nothing_else_is_loaded():
    after = """
import sys, aw_frames as aw
assert not {"numba", "pandas", "polars", "dask", "matplotlib"} & set(sys.modules)
aw.avoided("AGCGCGACGTCTGTGT", k=3, rho=-0.4).read_all()
assert not {"pandas", "polars", "dask", "matplotlib"} & set(sys.modules)
import importlib.util, importlib.resources
assert importlib.util.find_spec("polars").origin
import dask.dataframe, polars, pandas
assert (importlib.resources.files("polars") / "__init__.py").is_file()
"""
    check = """
importlib.reload(aw)
print(all(hasattr(x.DataFrame, "aw") for x in (pandas, polars, dask.dataframe)))
"""
    before = "import importlib, pandas, polars, dask.dataframe, aw_frames as aw"
    for code in (after, before):
        assert (
            run_python("import warnings; warnings.simplefilter('error')\n" + code + check)
            == "True\n"
        )


def test_other_import_finders_before_and_after_ours():
    code = """
import sys, importlib.machinery, aw_frames
class Old:
    def find_module(self, *_): return None
sys.meta_path.insert(1, Old())
sys.meta_path.insert(0, importlib.machinery.PathFinder)
import polars
sys.meta_path.remove(importlib.machinery.PathFinder)
import pandas
print(hasattr(polars.DataFrame, "aw"), hasattr(pandas.DataFrame, "aw"))
"""
    assert run_python(code) == "True True\n"
