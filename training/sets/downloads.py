"""Downloads git repositories and Debian packages, and reads their files."""

import subprocess
import zipfile
from dataclasses import dataclass
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Protocol


class Archive(Protocol):
    """A read-only collection of files, named by their relative paths."""

    def names(self) -> list[str]: ...

    def read(self, name: str) -> bytes: ...


@dataclass(frozen=True)
class Repository:
    """One commit of a bare clone."""

    clone: Path
    commit: str

    def names(self) -> list[str]:
        listing = self.git("ls-tree", "-r", "-z", "--name-only", self.commit)
        return listing.decode().rstrip("\0").split("\0")

    def read(self, name: str) -> bytes:
        return self.git("show", f"{self.commit}:{name}")

    def text(self, name: str) -> str:
        return "\n".join(self.read(name).decode("utf-8-sig", errors="replace").splitlines())

    def git(self, *arguments: str) -> bytes:
        return subprocess.check_output(["git", "-C", str(self.clone), *arguments])


@dataclass(frozen=True)
class UnpackedPackage:
    folder: Path

    def names(self) -> list[str]:
        files = (path for path in self.folder.rglob("*") if path.is_file() and not path.is_symlink())
        return [path.relative_to(self.folder).as_posix() for path in files]

    def read(self, name: str) -> bytes:
        return (self.folder / name).read_bytes()


def clone(github_name: str, commit: str, downloads: Path) -> Repository:
    """Makes a partial clone, so that only the files that are read get downloaded."""
    folder = downloads / github_name.replace("/", "+")
    if not folder.exists():
        url = f"https://github.com/{github_name}"
        subprocess.run(["git", "clone", "--bare", "--filter=blob:none", url, folder], check=True)
    return Repository(folder, commit)


def unpack(package: str, version: str, downloads: Path) -> UnpackedPackage:
    """Downloads a Debian package without installing it, and extracts it with its zip archives."""
    folder = downloads / package
    if not folder.exists():
        subprocess.run(["apt-get", "download", f"{package}={version}"], cwd=downloads, check=True)
        deb = next(downloads.glob(f"{package}_*.deb"))
        partial = downloads / f"{package}.partial"
        subprocess.run(["dpkg-deb", "--extract", deb, partial], check=True)
        for game_archive in list(partial.rglob("*.pk3")):
            zipfile.ZipFile(game_archive).extractall(game_archive.parent)
        partial.rename(folder)
        deb.unlink()
    return UnpackedPackage(folder)


def matching(archive: Archive, pattern: str, excluded: list[str]) -> list[str]:
    """The sorted names that match a pattern, in which `*` also matches slashes."""
    names = [name for name in archive.names() if fnmatchcase(name, pattern)]
    kept = [name for name in names if not any(fnmatchcase(name, other) for other in excluded)]
    if not kept:
        raise SystemExit(f"{archive} has no file that matches {pattern}")
    return sorted(kept)
