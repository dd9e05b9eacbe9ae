"""The exception for whatever the engine refuses or cannot finish."""


class Error(Exception):
    """One error or more, which print as on the command line.

    `file`, `line` and `column` say where the first one is, or are `None` if it is about no text.
    """

    __module__ = "rwl"

    def __init__(
        self, text: str, file: str | None = None, line: int | None = None, column: int | None = None
    ) -> None:
        super().__init__(text)
        self.file = file
        self.line = line
        self.column = column
