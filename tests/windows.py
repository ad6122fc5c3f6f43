"""Makes this file system refuse what Windows refuses, and ignore case as Windows and macOS do."""

import errno
import os
import stat


def refuse_like_windows(monkeypatch, is_open=lambda path: False):
    """A file can be neither deleted nor replaced while it is read-only, or while `is_open` says so."""
    unlink, replace = os.unlink, os.replace

    def check(path, dir_fd=None):
        try:
            mode = os.stat(path, dir_fd=dir_fd, follow_symlinks=False).st_mode
        except FileNotFoundError:
            return
        if not mode & stat.S_IWUSR or is_open(os.fspath(path)):
            raise PermissionError(errno.EACCES, "Access is denied", path)

    def refusing_unlink(path, *, dir_fd=None):
        check(path, dir_fd)
        unlink(path, dir_fd=dir_fd)

    def refusing_replace(source, target):
        check(target)
        replace(source, target)

    monkeypatch.setattr(os, "unlink", refusing_unlink)
    monkeypatch.setattr(os, "replace", refusing_replace)


def ignore_case(monkeypatch):
    """A file can be found by its name in any case. Listings still give the name that it has."""
    listdir = os.listdir

    def respell(path):
        if isinstance(path, int):
            return path
        folder, name = os.path.split(os.path.abspath(path))
        if not name:
            return folder
        folder = respell(folder)
        return os.path.join(folder, next((each for each in listdir(folder) if each.lower() == name.lower()), name))

    for name in ("stat", "lstat", "listdir"):
        real = getattr(os, name)
        monkeypatch.setattr(os, name, lambda path, real=real, **more: real(respell(path), **more))
