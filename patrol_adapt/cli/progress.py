"""A progress bar on standard error."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from tqdm import tqdm

_LAYOUT = "{desc} {percentage:3.0f}%|{bar}| {elapsed}"


@contextmanager
def progress_bar(doing: str) -> Iterator[Callable[[float], None]]:
    """Yields a function that takes the share done. Shows on a terminal only, after a second."""
    with tqdm(total=1.0, desc=doing, bar_format=_LAYOUT, disable=None, leave=False, delay=1) as bar:

        def show(share_done: float) -> None:
            bar.update(max(0.0, min(share_done, 1.0) - bar.n))

        yield show
