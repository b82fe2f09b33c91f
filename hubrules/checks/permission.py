"""The check on who sent a model's file."""

from collections.abc import Iterator
from typing import Any

from hubrules.config.paths import FileName
from hubrules.findings import Finding, Severity, Skip
from hubrules.layout.tree import Tree
from hubrules.wording import quoted, quoted_list

NOT_PERMITTED = "not-permitted"


def permission(
    accepted: Tree, model: FileName, submitter: str | None, if_new: Severity = "error"
) -> Iterator[Finding | Skip]:
    """The submitter is listed in the model's metadata, as the hub has `accepted` it.

    A model is new only if the hub has no metadata and no forecast under its name, in any capitals.
    """
    field = accepted.hub.metadata.submitters if accepted.hub.metadata else None
    if field is None:
        if submitter:
            yield Skip(NOT_PERMITTED, "the hub does not list submitters")
        return
    if submitter is None:
        yield Skip(NOT_PERMITTED, "no submitter was given")
        return
    known = accepted.known_as(model)
    if known is None:
        message = f"the hub has no accepted metadata for {model.model_id}, so nobody is listed as its submitter yet"
        yield Finding(NOT_PERMITTED, message, "Send a new model's metadata first, on its own.", if_new)
        return
    metadata = accepted.metadata(known)
    if not isinstance(metadata, dict):
        message = f"the hub has the model {known.model_id}, but no metadata for it that says who may submit"
        hint = "Its metadata is missing or cannot be read. An organiser can let this in."
        yield Finding(NOT_PERMITTED, message, hint)
        return
    logins = _logins(metadata.get(field))
    if not _is_among(submitter, logins):
        named = quoted_list(logins) or "nobody"
        hint = f"Its {quoted(field)} lists {named}. One of those, or an organiser, can add you."
        yield Finding(NOT_PERMITTED, f"{quoted(submitter)} is not a submitter of {known.model_id}", hint)


def _logins(given: Any) -> list[str]:
    """A list of logins, or one text with commas or spaces between them."""
    if not given:
        return []
    if not isinstance(given, list):
        given = str(given).replace(",", " ").split()
    return [str(login).strip().lstrip("@") for login in given]


def _is_among(submitter: str, logins: list[str]) -> bool:
    login = submitter.lstrip("@").casefold()
    return bool(login) and login in map(str.casefold, logins)
