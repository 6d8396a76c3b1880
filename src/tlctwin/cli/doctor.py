import click


@click.command()
@click.option("--fetch", is_flag=True, help="Fetch what is missing now, and not at its first use.")
def command(fetch: bool) -> None:
    """Say which simulators were found, and where."""
    from tlctwin.report.console import say
    from tlctwin.tools.doctor import examine, fetch_missing

    if fetch:
        fetch_missing()
    for name, state in examine().items():
        say((f"{name:<16}", "bold"), state)
