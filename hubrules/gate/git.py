"""Run git on one known repository, so that nothing in a tree can configure it or stand in for it."""

import os
import subprocess
from collections.abc import Iterable, Sequence
from functools import cached_property
from pathlib import Path

from hubrules.errors import HubrulesError
from hubrules.wording import clipped, quoted

# These would point git at other objects, another index or another history. A git hook's environment has some of them.
_REDIRECTIONS = (
    "GIT_DIR",
    "GIT_WORK_TREE",
    "GIT_COMMON_DIR",
    "GIT_INDEX_FILE",
    "GIT_NAMESPACE",
    "GIT_GRAFT_FILE",
    "GIT_SHALLOW_FILE",
)
_SETTINGS = {
    "core.fsmonitor": "false",
    "core.hooksPath": os.devnull,
    "safe.bareRepository": "explicit",
    "gc.auto": "0",
    "maintenance.auto": "false",
}
_FETCH_HISTORY = "`git fetch --unshallow`, or `fetch-depth: 0` for GitHub's checkout step"
_REMOTE = "origin"


def locate(path: Path, *, into_submodules: bool = True) -> tuple[Path, Path]:
    """The top of the repository that holds `path`, and `path` as it lies under that.

    Links are followed as far as the repository and no further, since a change can put one anywhere inside it. It cannot
    put a `.git` there, so that is all that we go by.
    """
    here = Path(path.anchor)
    top = _top_above(here)
    for n, name in enumerate(path.parts[1:], start=1):
        if top is None:
            here = Path(os.path.realpath(here / name))
            top = _top_above(here)
        elif (here / name).is_symlink():
            return top, here.joinpath(*path.parts[n:])
        else:
            here = here / name
            if os.path.isdir(here / ".git") or (into_submodules and os.path.isfile(here / ".git")):
                top = here
    if top is None:
        raise HubrulesError(f"--since needs a git repository, and there is none at {path} or above it")
    return top, here


def _top_above(path: Path) -> Path | None:
    for folder in (path, *path.parents):
        if os.path.exists(folder / ".git"):
            return folder
    return None


class Repository:
    """The repository whose `.git` is in `top`."""

    def __init__(self, top: Path) -> None:
        self.top = top
        self._program = _git_program()
        self._environment = {name: value for name, value in os.environ.items() if name not in _REDIRECTIONS}
        self._environment |= {"GIT_TERMINAL_PROMPT": "0", "GIT_CEILING_DIRECTORIES": str(top.parent)}
        # git finds it by itself once, as only then does it refuse a repository that another user owns.
        self._place: list[str] = []
        git_folder = os.fsdecode(self.run("rev-parse", "--absolute-git-dir").rstrip(b"\r\n"))
        self._place = [f"--git-dir={git_folder}", f"--work-tree={top}"]

    def start(self, *args: str) -> subprocess.Popen[bytes]:
        """A git process with a pipe each way."""
        pipe = subprocess.PIPE
        return subprocess.Popen(
            self._command(args), cwd=self.top, env=self._environment, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL
        )

    def attempt(self, *args: str, stdin: bytes = b"") -> subprocess.CompletedProcess[bytes]:
        try:
            return subprocess.run(
                self._command(args), cwd=self.top, env=self._environment, input=stdin, capture_output=True, check=False
            )
        except (OSError, ValueError) as error:
            raise HubrulesError(f"--since needs git, which could not be run: {error}") from error

    def run(self, *args: str, stdin: bytes = b"") -> bytes:
        """What git prints. It is an error if it fails."""
        done = self.attempt(*args, stdin=stdin)
        if done.returncode:
            raise HubrulesError(f"git cannot read the repository in {self.top}, and says: {_complaint(done)}")
        return done.stdout

    def _command(self, args: Sequence[str]) -> list[str]:
        command = [self._program, *self._place, "--no-replace-objects", "--no-optional-locks"]
        for name, value in _SETTINGS.items():
            command += ["-c", f"{name}={value}"]
        return [*command, *args]

    def settings(self, pattern: str) -> dict[str, str]:
        """Those of git's settings whose names match."""
        found = self.attempt("config", "-z", "--get-regexp", pattern).stdout
        pairs = (os.fsdecode(entry).partition("\n") for entry in found.split(b"\0") if entry)
        return {name: value for name, _, value in pairs}

    @cached_property
    def lfs_store(self) -> Path:
        """The folder in which Git LFS keeps the files that it has fetched."""
        shared = os.fsdecode(self.run("rev-parse", "--git-common-dir").rstrip(b"\r\n"))
        return self.top / shared / "lfs" / "objects"

    def is_shallow(self) -> bool:
        return self.run("rev-parse", "--is-shallow-repository").strip() == b"true"

    def find_commit(self, ref: str) -> str | None:
        done = self.attempt("rev-parse", "--verify", "--quiet", "--end-of-options", f"{ref}^{{commit}}")
        return None if done.returncode else done.stdout.decode().strip()

    def commit(self, ref: str) -> str:
        """The id of the commit that `ref` names."""
        if found := self.find_commit(ref):
            return found
        cure = "Check its name, or `git fetch` it."
        if self.is_shallow():
            cure = f"This clone is shallow: fetch its history and that branch, with {_FETCH_HISTORY}."
        raise HubrulesError(f"git knows no commit {quoted(ref)}. {cure}")

    def parents(self, commit: str) -> list[str]:
        """As the commit itself has them, though a shallow clone may not."""
        header = self.run("cat-file", "commit", commit).partition(b"\n\n")[0]
        lines = header.split(b"\n")
        return [line.removeprefix(b"parent ").decode() for line in lines if line.startswith(b"parent ")]

    def merge_bases(self, base: str, head: str) -> list[str]:
        """The latest commits that both have. There is more than one only where each has merged the other."""
        done = self.attempt("merge-base", "--all", base, head)
        if done.returncode == 0:
            return done.stdout.decode().split()
        message = f"{head[:12]} and {base[:12]} have no commit in common."
        if self.is_shallow():
            message += f" This clone is shallow: fetch its history, with {_FETCH_HISTORY}."
        raise HubrulesError(message)

    def changed_paths(self, before: str, after: str) -> list[str]:
        """The files that differ between two commits. It reads trees alone, and only those that differ."""
        options = ("-r", "-z", "--name-only", "--no-renames", "--ignore-submodules=none")
        return paths_in(self.run("diff-tree", *options, before, after))

    def lacking(self, ids: Iterable[str]) -> list[str]:
        """Those of these objects that are not here. Unlike other commands, this does not make a partial clone fetch."""
        wanted = list(dict.fromkeys(ids))
        options = ("--no-walk", "--objects", "--filter=tree:0", "--ignore-missing", "--missing=allow-any", "--stdin")
        found = self.attempt("rev-list", *options, stdin=_lines(wanted)).stdout.decode(errors="replace").split()
        present = set(found)
        return [id for id in wanted if id not in present]

    def fetch_blobs(self, ids: Sequence[str]) -> None:
        """Fetch in one go what a partial clone would fetch one at a time. If this fails, reading them will say why."""
        if not ids or self._promisor is None:
            return
        if lacking := self.lacking(ids):
            fetch = ("fetch", "--no-tags", "--no-write-fetch-head", "--recurse-submodules=no", "--filter=blob:none")
            command = ("-c", "fetch.negotiationAlgorithm=noop", *fetch, "--stdin", self._promisor)
            self.attempt(*command, stdin=_lines(lacking))

    @cached_property
    def _promisor(self) -> str | None:
        """The remote that has what a partial clone lacks."""
        for name, value in self.settings(r"^remote\..*\.promisor$").items():
            if value == "true":
                return name.removeprefix("remote.").removesuffix(".promisor")
        return None

    def remote_commit(self, ref: str) -> str | None:
        """What a full ref is at in the remote now; None if the remote cannot be asked or has no such ref."""
        for line in self.attempt("ls-remote", _REMOTE, ref).stdout.decode(errors="replace").splitlines():
            id, _, name = line.partition("\t")
            if name == ref:
                return id
        return None

    def fetch_commits(self, ids: Sequence[str]) -> None:
        """Have these commits and their trees, with no blobs, and in a shallow clone with no history."""
        if lacking := self.lacking(ids):
            depth = ["--depth=1"] if self.is_shallow() else []
            self._fetch(["--filter=blob:none", *depth], lacking)

    def fetch_history(self, ids: Sequence[str]) -> None:
        """Have these commits and every one before them. Of those, trees are fetched only when they are read."""
        self.fetch_commits(ids)
        if self.is_shallow():
            self._fetch(["--filter=tree:0", "--unshallow"], ids)

    def _fetch(self, options: Sequence[str], ids: Sequence[str]) -> None:
        done = self.attempt("fetch", "--quiet", "--no-tags", "--recurse-submodules=no", *options, _REMOTE, *ids)
        if done.returncode:
            cure = "In a private repository, let the checkout step keep its credentials."
            raise HubrulesError(f"git could not fetch the change, and says: {_complaint(done)}. {cure}")


def paths_in(printed: bytes) -> list[str]:
    """The paths that a command printed with `-z`."""
    return [os.fsdecode(path) for path in printed.split(b"\0") if path]


def _lines(ids: Iterable[str]) -> bytes:
    return "".join(f"{id}\n" for id in ids).encode()


def _complaint(done: subprocess.CompletedProcess[bytes]) -> str:
    return clipped(" ".join(done.stderr.decode(errors="replace").split()), 300)


def _git_program() -> str:
    """Never one in the current folder, where Windows would look first and where a change could have put it."""
    name = "git.exe" if os.name == "nt" else "git"
    for folder in os.get_exec_path():
        program = os.path.join(folder, name)
        if os.path.isabs(folder) and os.path.isfile(program) and os.access(program, os.X_OK):
            return program
    raise HubrulesError("--since needs git, which is not on the PATH")
