"""URLs, which fsspec opens."""

import os
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any
from urllib.parse import unquote

StorageOptions = Mapping[str, Any] | None
STORES = "s3a?|gc?s|az|abfss?|adl|hdfs|memory"


def resolved(path: str | os.PathLike[str]) -> str | Path:
    """Return a URL as a string, and anything else as a Path."""
    text = os.fspath(path)
    if found := re.match(r"file:(//localhost|//)?(?=/)", text):
        return Path(unquote(text[found.end() :]))
    if re.match(r"\w[\w+.:-]+://", text):
        return text
    if re.match(rf"({STORES}|https?|s?ftp):/", text) and not Path(text).parent.exists():
        return text.replace(":/", "://", 1)  # Path drops one of the slashes
    return Path(text)


def without_secrets(url: str) -> str:
    """Return a URL to show: with no user, password or signed query."""
    url = re.sub(r"(?<=://)[^/@]*:[^/@]*@", "", url)
    return url.partition("?")[0] if url.startswith("http") else url


def file_system(url: str, options: StorageOptions) -> tuple[Any, str]:
    """Return the file system of a URL, and the path in it."""
    try:
        from fsspec.core import url_to_fs
    except ImportError as error:
        raise ImportError(
            "a URL needs fsspec; install aw_frames with its extra [remote]"
        ) from error
    with explained(without_secrets(url)):
        system, path = url_to_fs(url, **(options or {}))
        system.invalidate_cache()  # an earlier listing may be out of date
    return system, path


@contextmanager
def explained(name: str) -> Iterator[None]:
    """Turn the many errors of network libraries into an OSError that names the URL."""
    try:
        yield
    except (ImportError, MemoryError):
        raise
    except FileNotFoundError as error:
        cause = f" ({_described(error.__cause__)})" if error.__cause__ else ""
        raise FileNotFoundError(f"{name}: no such file, folder or bucket{cause}") from None
    except Exception as error:
        kind = PermissionError if isinstance(error, PermissionError) else OSError
        raise kind(f"{name}: the transfer failed ({_described(error)})") from None


def _described(error: BaseException) -> str:
    text = re.sub(r"\w+://[^\s'\"]+", lambda url: without_secrets(url[0]), str(error))
    return text or type(error).__name__
