"""Help as plain text, in groups, and with no summary cut short."""

from collections import defaultdict
from typing import Any

from typer.core import TyperCommand, TyperGroup

Rows = list[tuple[str, str]]


def _write_sections(formatter: Any, sections: dict[str, Rows]) -> None:
    for heading, rows in sections.items():
        with formatter.section(heading):
            formatter.write_dl(rows)


class GroupedOptions(TyperCommand):
    def format_options(self, ctx: Any, formatter: Any) -> None:
        sections: dict[str, Rows] = defaultdict(list)
        for parameter in self.get_params(ctx):
            if row := parameter.get_help_record(ctx):
                usual = "Arguments" if parameter.param_type_name == "argument" else "Other"
                sections[getattr(parameter, "rich_help_panel", None) or usual].append(row)
        _write_sections(formatter, sections)

    def format_epilog(self, ctx: Any, formatter: Any) -> None:
        """On one line, so that it can be copied."""
        formatter.write(f"\nExample:\n  {self.epilog}\n")


class GroupedCommands(TyperGroup):
    def format_commands(self, ctx: Any, formatter: Any) -> None:
        sections: dict[str, Rows] = defaultdict(list)
        for name, command in self.commands.items():
            summary = (command.help or "").partition("\n\n")[0]
            sections[getattr(command, "rich_help_panel", "")].append((name, summary))
        _write_sections(formatter, sections)
