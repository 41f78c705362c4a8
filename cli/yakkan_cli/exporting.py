"""Writing the book out for other tools."""

import typer

commands = typer.Typer()
