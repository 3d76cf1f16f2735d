"""What every section of pd.toml shares."""

from typing import Annotated

from pydantic import BaseModel, ConfigDict, Field

from pd_pipeline.core.wording import folded

Fraction = Annotated[float, Field(ge=0, le=1)]


class Section(BaseModel):
    """A table of pd.toml. Types are strict, so arrays are `list`. Each field's docstring is its manual entry."""

    model_config = ConfigDict(extra="forbid", frozen=True, strict=True, use_attribute_docstrings=True)


class MethodSection(Section):
    kinds: list[str] | None = None
    """The kinds of entity in scope. Default: every entity that has the method's inputs."""

    @property
    def lower_kinds(self) -> list[str] | None:
        return None if self.kinds is None else [folded(kind) for kind in self.kinds]
