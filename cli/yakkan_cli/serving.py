"""GraphQL, with a server and without."""

import json
from typing import Annotated, Any

import typer

from yakkan_cli.arguments import open_book
from yakkan_cli.printing import tell
from yakkan_core.messages import text

commands = typer.Typer()


def _variables(typed: str | None) -> dict[str, Any] | None:
    try:
        variables = json.loads(typed or "null")
        if variables is None or isinstance(variables, dict):
            return variables
    except ValueError:
        pass
    raise typer.BadParameter(text("cli.graphql.bad_variables"), param_hint="--variables")


@commands.command(help=text("cli.graphql"))
def graphql(
    context: typer.Context,
    query: Annotated[str, typer.Argument(metavar="QUERY")],
    variables: Annotated[
        str | None, typer.Option(metavar="JSON", help=text("cli.graphql.variables"))
    ] = None,
) -> None:
    from yakkan_api.schema import answer

    given = _variables(variables)
    response, failed = answer(open_book(context), query, given)
    print(json.dumps(response, ensure_ascii=False, indent=2))
    raise typer.Exit(1 if failed else 0)


@commands.command(help=text("cli.serve"))
def serve(
    context: typer.Context,
    port: Annotated[
        int, typer.Option(min=0, max=65535, metavar="N", help=text("cli.serve.port"))
    ] = 8765,
) -> None:
    from yakkan_api import server

    book, given = open_book(context), server.given_token()
    token = given or server.new_token()
    with server.listening(port) as listener:
        print(f"http://{server.LOOPBACK}:{listener.getsockname()[1]}/graphql", flush=True)
        if not given:
            print(f"Authorization: Bearer {token}", flush=True)
        tell(text("cli.serve.started" if given else "cli.serve.started.new_token"))
        server.serve(book, token, listener)
