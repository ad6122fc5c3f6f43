"""The folder in which one recording keeps its copy of the project and its counts.

project/NAME/    the copy
counts/          a count file from each JVM
recording.zip    the source recorder's table of counters
choice.json      the sources that the agent counts for, and counted.txt, which tells the agent of them

Each recorder writes only one of `recording.zip` and `choice.json`, which also shows that this is a work folder.
"""

import os
from contextlib import suppress
from pathlib import Path

from cfgprob.frontends.problems import InputError
from cfgprob.profiles.recording.running.overwriting import remove_folder

SOURCE_MARK = "recording.zip"
AGENT_MARK = "choice.json"


class WorkFolder:
    def __init__(self, folder: Path, mark: str) -> None:
        self.folder = Path(os.path.realpath(folder))
        self.counts = self.folder / "counts"
        self.mark = self.folder / mark
        self._keeps_counts = False

    def copy_of(self, project: Path) -> Path:
        """Return the folder of the copy. It has the project's name, because builds name their products after it."""
        return self.folder / "project" / project.name

    def clear(self, project: Path) -> None:
        """Make the folder ready for a new recording. This removes an earlier recording, and never anything else."""
        if project.is_relative_to(self.folder):
            raise InputError(str(self.folder), None, "the work folder holds the project: choose another")
        marks = [self.folder / name for name in (SOURCE_MARK, AGENT_MARK) if (self.folder / name).is_file()]
        is_in_use = self.folder.is_file() or (self.folder.exists() and os.listdir(self.folder))
        if is_in_use and not marks:
            raise InputError(str(self.folder), None, "exists, and is no work folder: name a new or empty folder")
        for part in (self.folder / "project", self.counts):
            if part.exists():
                try:
                    remove_folder(part)
                except OSError as error:
                    message = f"cannot be removed: {error.strerror}. Stop what is using it, or name another work folder"
                    raise InputError(str(part), None, message) from None
        for earlier in marks:
            earlier.unlink()
        self.counts.mkdir(parents=True)
        self.mark.write_bytes(b"")  # This marks it as a work folder, even if the recording is interrupted.
        (self.folder / ".gitignore").write_text("*\n")

    def remove(self) -> None:
        """Remove a temporary work folder, as far as that can be done. A build's daemon may still hold a file open."""
        if not self._keeps_counts:
            with suppress(OSError):
                remove_folder(self.folder)

    def keep_counts(self, error: InputError) -> InputError:
        """Keep even a temporary folder, as its profile could not be saved. Return the error with how to try again."""
        self._keeps_counts = True
        remedy = f"The counts are kept: collect them with `cfgprob record --work {self.folder} -o FILE`"
        return InputError(error.problem.path, error.problem.line, f"{error.problem.message}. {remedy}")
