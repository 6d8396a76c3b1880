"""The `tlctwin` command. Each subcommand is the `command` of a module here, loaded only when it is needed."""

import os
import signal
import sys
import traceback
from contextlib import suppress
from importlib import import_module
from typing import Any, NoReturn

import click

from tlctwin.hdl.errors import SettingsError
from tlctwin.models.errors import InputError, suggestion
from tlctwin.report.console import say

COMMANDS = ("sim", "verify", "check", "regress", "plan", "export", "build", "send", "serve", "doctor")

BAD_INPUT = 2
INTERRUPTED = 130


class Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        command: click.Command = import_module(f"{__name__}.{cmd_name}").command
        command.name = cmd_name
        command.short_help = command.get_short_help_str(limit=200)  # wrapped in the list, not cut off
        return command

    def resolve_command(
        self, ctx: click.Context, args: list[str]
    ) -> tuple[str | None, click.Command | None, list[str]]:
        if args[0] not in COMMANDS and not args[0].startswith("-") and not ctx.resilient_parsing:
            ctx.fail(f"There is no command '{args[0]}'. {suggestion(args[0], COMMANDS)}")
        return super().resolve_command(ctx, args)

    def invoke(self, ctx: click.Context) -> Any:
        with suppress(ValueError):  # outside the main thread
            before = signal.signal(signal.SIGTERM, signal.default_int_handler)  # a cancelled CI job cleans up too
            ctx.call_on_close(lambda: signal.signal(signal.SIGTERM, before))
        try:
            return super().invoke(ctx)
        except (InputError, SettingsError) as error:
            _stop(f"Error: {error}", BAD_INPUT)
        except OSError as error:
            place = f"{error.filename}: " if error.filename else ""
            _stop(f"Error: {place}{error.strerror or error}.", BAD_INPUT)
        except MemoryError:
            _stop("Error: out of memory. Try a shorter run or a smaller display.", BAD_INPUT)
        except KeyboardInterrupt:
            _stop("Interrupted.", INTERRUPTED)
        except (click.ClickException, click.exceptions.Exit, click.Abort):
            raise
        except Exception:  # Python's own status for a crash is 1, which would blame the user's design
            traceback.print_exc()
            _stop("Error: this is a bug in tlctwin, and no verdict on your design.", BAD_INPUT)


def _stop(message: str, status: int) -> NoReturn:
    say(message, file=sys.stderr)
    sys.exit(status)


@click.group(cls=Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 120})
@click.version_option(package_name="tlctwin", message="tlctwin %(version)s")
def main() -> None:
    """A digital twin of the TLC5923, TLC5924, TLC5926, TLC5927 and TLC5941 LED drivers.

    Exit status: 0 pass, 1 the design or trace has errors, 2 bad input or a tool that failed.
    """
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # numpy's idle threads spin, and take a core from the work
