"""Instances and plans as files.

Bytes become `Text`, `detect` says what kind of file it is, and that kind's module reads it.
Only `files` opens a path. Every fault is an `InputError` that names the file, line and cause.
"""

from planner.formats.document import Document, read_document
from planner.formats.files import load, open_plan, open_sources
from planner.formats.instances import instance_from_json, lists_a_pool, read_instance
from planner.formats.plans import read_paths
from planner.formats.text import Source, printable, read_file
from planner.formats.writing import MEDIA_TYPES, check_format, write_plan

__all__ = [
    "MEDIA_TYPES",
    "Document",
    "Source",
    "check_format",
    "instance_from_json",
    "lists_a_pool",
    "load",
    "open_plan",
    "open_sources",
    "printable",
    "read_document",
    "read_file",
    "read_instance",
    "read_paths",
    "write_plan",
]
