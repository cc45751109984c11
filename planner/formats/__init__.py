"""Reading instances and plans. `planner.writing` writes plans.

Bytes become `Text`, `detect` says what kind of file it is, and that kind's module reads it.
Only `files` opens a path. Every fault is an `InputError` that names the file, line and cause.
"""

from planner.formats.document import Document, read_document
from planner.formats.files import load, open_files, open_plan, random_instance
from planner.formats.instances import InstanceFiles, instance_from_json, read_instance
from planner.formats.plans import read_paths
from planner.formats.text import Source, read_file

__all__ = [
    "Document",
    "InstanceFiles",
    "Source",
    "instance_from_json",
    "load",
    "open_files",
    "open_plan",
    "random_instance",
    "read_document",
    "read_file",
    "read_instance",
    "read_paths",
]
