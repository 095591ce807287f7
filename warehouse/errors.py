"""The one error that users are meant to see."""


class WarehouseError(Exception):
    """Something that the user can put right. The message gives the cause, then the remedy."""
