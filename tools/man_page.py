"""Prints the man page cvbs.1, made from the help of the program that is named as the argument."""

import re
import subprocess
import sys
from dataclasses import dataclass, field

HEADING = re.compile(r"([A-Z][^.]*):")
ENTRY = re.compile(r"  (\S.*?)(?:  +(.*))?")

CLOSING = r""".SH EXIT STATUS
0 on success, 2 for bad usage, and 1 for any other failure,
which for \fBcvbs measure\fP includes a figure that is out of tolerance.
.SH SEE ALSO
.BR ffmpeg (1).
The manual is in the \fIshare/doc/chrontel\-cvbs\fP folder of the installation."""


@dataclass
class Section:
    heading: str
    lines: list[str] = field(default_factory=list)


def output_of(*command: str) -> str:
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, encoding="utf-8").stdout


def parse_help(text: str) -> list[Section]:
    """The first section has no heading, and holds the usage and the description."""
    sections = [Section("")]
    for line in text.splitlines():
        heading = HEADING.fullmatch(line)
        if heading and line != "Usage:":
            sections.append(Section(heading[1]))
        else:
            sections[-1].lines.append(line)
    for section in sections:
        section.lines = "\n".join(section.lines).strip("\n").split("\n")
    return sections


def escape(text: str) -> str:
    text = text.replace("\\", r"\e").replace("-", r"\-").replace("'", r"\(aq")
    text = re.sub(r"[^\x00-\x7f]", lambda letter: rf"\[u{ord(letter[0]):04X}]", text)
    return rf"\&{text}" if text.startswith(".") else text


def emphasise(term: str) -> str:
    """Bold for what is typed as it stands, italic for placeholders."""
    return r"\fB" + re.sub(r"\b[A-Z]+\b", r"\\fI\g<0>\\fB", escape(term)) + r"\fR"


def format_body(section: Section) -> list[str]:
    roff = []
    for line in section.lines:
        entry = ENTRY.fullmatch(line)
        if not line:
            roff.append(".PP")
        elif line.startswith("Usage:"):
            roff.append(emphasise(line.removeprefix("Usage:").strip()))
        elif entry and section.heading == "Examples":
            roff += [".EX", escape(line.strip()), ".EE"]
        elif entry:
            roff += [".TP", emphasise(entry[1])] + ([escape(entry[2])] if entry[2] else [])
        else:
            roff.append(escape(line.strip()))
    return roff


def format_command(name: str, sections: list[Section], takes_encoder_options: bool) -> list[str]:
    roff = [f".SH CVBS {name.upper()}"] + format_body(sections[0])
    for section in sections[1:]:
        roff += [f".SS {escape(section.heading)}"] + format_body(section)
    if takes_encoder_options:
        roff += [".PP", r"It also takes the \fBENCODER OPTIONS\fR below."]
    return roff


def man_page(program: str) -> list[str]:
    version = output_of(program, "--version").split()[1]
    overview = parse_help(output_of(program, "--help"))
    encoder_options = parse_help(output_of(program, "list", "options"))[1:]
    commands = next(section for section in overview if section.heading == "Commands")

    usage, *description = format_body(overview[0])
    roff = [f'.TH CVBS 1 "" "chrontel\\-cvbs {version}" "User Commands"']
    roff += [".nr HY 0", ".nh", ".ad l"]  # a hyphen at a break would look like part of a name
    roff += [".SH NAME", r"cvbs \- encode, decode and measure analogue television signals"]
    roff += [".SH SYNOPSIS", usage, ".SH DESCRIPTION", *description[1:]]
    for section in overview[1:]:
        roff += [f".SH {escape(section.heading.upper())}"] + format_body(section)

    groups = {section.heading for section in encoder_options}
    for name in re.findall(r"^  ([a-z]+)\b", "\n".join(commands.lines), re.MULTILINE):
        sections = parse_help(output_of(program, name, "--help"))
        own = [section for section in sections if section.heading not in groups]
        roff += format_command(name, own, len(own) < len(sections))

    roff.append(".SH ENCODER OPTIONS")
    for section in encoder_options:
        roff += [f".SS {escape(section.heading)}"] + format_body(section)
    return roff + [CLOSING]


if __name__ == "__main__":
    print("\n".join(man_page(sys.argv[1])))
