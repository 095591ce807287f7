"""The one error that users are meant to see."""


class WarehouseError(RuntimeError):
    """Something that the user can put right. The message gives the cause, then the remedy."""
