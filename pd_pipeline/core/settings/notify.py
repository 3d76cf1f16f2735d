"""The [notify] section."""

from pydantic import Field, field_validator

from pd_pipeline.core.settings.base import Section


class NotifySettings(Section):
    command: list[str] = []
    """A program and its arguments, such as `["mail", "-s", "PD run", "risk"]`. It gets the message as its input."""
    webhook: str | None = None
    """An address to which the message is posted as JSON, with the keys `event`, `project` and `text`."""
    overdue_days: int = Field(default=5, ge=0, le=3660)
    """A month is overdue if it is still not published this many days after the schedule's day."""

    @field_validator("webhook")
    @classmethod
    def _web_address(cls, address: str) -> str:
        if not address.startswith(("http://", "https://")):
            raise ValueError("the address must start with http:// or https://.")
        return address
