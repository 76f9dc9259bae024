"""The keys of a claim about printed numbers."""

from pydantic import BaseModel


class NumberKeys(BaseModel):
    rounded: bool | list[str] | None = None
