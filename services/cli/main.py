"""The `shopsched` command.

Commands import what they need only when they run, so that `--help` comes up at once.
"""

import click

from shopsched.services.cli.local import inspect, solve, template
from shopsched.services.cli.remote import cancel, reschedule, status, submit
from shopsched.services.cli.server import api, migrate, serve, worker
from shopsched.services.cli.shops import shop


@click.group(
    commands=[
        solve,
        inspect,
        template,
        submit,
        reschedule,
        status,
        cancel,
        shop,
        serve,
        api,
        worker,
        migrate,
    ],
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(package_name="shopsched", message="%(package)s %(version)s")
def main() -> None:
    """Job-shop scheduling, from a spreadsheet, a benchmark file or a JSON request.

    \b
    shopsched template orders.xlsx             a workbook to fill in
    shopsched inspect orders.xlsx              see how it is read
    shopsched solve orders.xlsx -o plan.xlsx   solve it here, with no server
    shopsched serve                            run the service
    shopsched submit orders.xlsx --wait        solve it there
    shopsched shop put plant orders.xlsx       keep one current plan there
    """
