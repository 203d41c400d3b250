"""What the tables of a scenario declare their keys with."""

from typing import Annotated

from pydantic import Field

Name = Annotated[str, Field(max_length=200)]
Positive = Annotated[float, Field(ge=1e-3, le=1e9)]
Length = Annotated[float, Field(ge=0, le=1e7)]
