"""What to tell the user of an exception that nothing expects."""

import errno
import os
import resource
import traceback


def memory_limit() -> str | None:
    """In words, if there is one. Libraries fail under it in many ways, and few are a MemoryError."""
    limit, _ = resource.getrlimit(resource.RLIMIT_AS)
    if limit == resource.RLIM_INFINITY:
        return None
    return f"`ulimit -v` allows {limit >> 20:,} MB of memory. Lift that limit: the tools reserve more than they use."


def require_memory(megabytes: int) -> None:
    """With less, a library would end the process in its own way."""
    if 0 <= resource.getrlimit(resource.RLIMIT_AS)[0] < megabytes << 20:
        raise MemoryError


def crash_report(error: BaseException) -> str:
    """A traceback, unless a limit on this process explains the error."""
    last_line = str(error).strip().rpartition("\n")[2].strip()
    if any(os.strerror(code) in last_line for code in (errno.EFBIG, errno.ENOSPC)):
        return f"A step could not write a file: {last_line}\nMake room on the disk, or lift `ulimit -f`."
    if limit := memory_limit():
        return f"A step failed, probably for lack of memory: {last_line or type(error).__name__}\n{limit}"
    return "This is a bug in tlctwin, and no verdict on your design.\n" + "".join(traceback.format_exception(error))
