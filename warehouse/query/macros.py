"""A public table macro, as its comment in the catalog describes it."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Macro:
    name: str
    meaning: str
    arguments: dict[str, str]  # each as the signature has it, like `margin := 0.1`, and its meaning

    @classmethod
    def from_comment(cls, name: str, comment: str) -> "Macro":
        meaning, *lines = comment.splitlines()
        return cls(name, meaning, dict(line.split(": ", 1) for line in lines))

    @property
    def signature(self) -> str:
        return f"{self.name}({', '.join(self.arguments)})"

    @property
    def describing_sql(self) -> str:
        """The catalog tells the columns only for a call. 10 suits every argument that is needed."""
        needed = ["10" for argument in self.arguments if ":=" not in argument]
        return f"describe from {self.name}({', '.join(needed)})"
