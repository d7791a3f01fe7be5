"""SkylineCmd's flags, for `RunCommand` and batch files. Steps run in Skyline's fixed order."""

import copy
import re
from pathlib import Path

from tests.standin.document import Document, Refusal
from tests.standin.imports import add_library, import_annotations, import_transitions

FLAGS = {
    *("in", "new", "out", "save", "instrument-max-mz", "pep-add-mod"),
    *("add-library-path", "add-library-name", "import-transition-list", "import-annotations"),
    *("annotation-name", "annotation-targets", "annotation-type", "annotation-conflict-resolution"),
}
HEAVY_LABELS = {"Label:13C(6)15N(2) (C-term K)", "Label:13C(6)15N(4) (C-term R)"}


def split_batch_line(line):
    words = re.findall(r'(?:"(?:[^"]|"")*"|[^ "])+', line)
    return [re.sub(r'"((?:[^"]|"")*)"', lambda q: q[1].replace('""', '"'), one) for one in words]


class CommandLine:
    def __init__(self, skyline, document=None):
        self.skyline, self.document = skyline, document

    def run(self, arguments):
        """Raises at the first failure; earlier steps stay."""
        pairs = [argument.partition("=")[::2] for argument in arguments]
        flags = {name.removeprefix("--"): value for name, value in pairs}
        if unknown := set(flags) - FLAGS:
            raise Refusal(f"Unexpected argument {unknown}")
        self._open(flags)
        self.document.max_mz = int(flags.get("instrument-max-mz", self.document.max_mz))
        if {value for name, value in pairs if name == "--pep-add-mod"} == HEAVY_LABELS:
            self.document.heavy_labels = True
        if "add-library-path" in flags:
            self._add_library(flags["add-library-name"], flags["add-library-path"])
        if "annotation-name" in flags:
            self._define(flags)
        if "import-transition-list" in flags:
            self._import(import_transitions, flags["import-transition-list"])
        if "import-annotations" in flags:
            self._import(import_annotations, flags["import-annotations"])
        if "out" in flags:
            self.document.path = self._unused(flags["out"])
        if "out" in flags or "save" in flags:
            self.document.save()
            self.skyline.saved[self.document.path] = copy.deepcopy(self.document)

    def _unused(self, path):
        if Path(path).exists():
            raise Refusal(f"{path} already exists")
        return Path(path)

    def _open(self, flags):
        if "in" in flags:
            if Path(flags["in"]) not in self.skyline.saved:
                raise Refusal(f"The Skyline file {flags['in']} does not exist")
            self.document = copy.deepcopy(self.skyline.saved[Path(flags["in"])])
        elif "new" in flags:
            self.document = Document(path=self._unused(flags["new"]))
        elif self.document is None:
            raise Refusal("Use --in to specify a Skyline document to open")

    def _import(self, importer, path):
        if not Path(path).is_file():
            raise Refusal(f"The file {path} does not exist")
        changed = copy.deepcopy(self.document)
        importer(changed, Path(path).read_bytes().decode("utf-8-sig"))
        self.document = changed

    def _add_library(self, name, path):
        if any(name == one or path == file for one, file, _ in self.document.libraries):
            raise Refusal("The library conflicts with a library already in the file")
        add_library(self.document, name, path)

    def _define(self, flags):
        name, known = flags["annotation-name"], self.skyline.user_annotations
        resolution = flags.get("annotation-conflict-resolution")
        if name in known and resolution not in ("skip", "overwrite"):
            raise Refusal(f"The annotation {name} conflicts with an existing one")
        if name not in known or resolution == "overwrite":
            known[name] = (name, flags["annotation-targets"].split(","), flags["annotation-type"])
        self.document.definitions.append(known[name])
