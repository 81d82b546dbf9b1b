"""A derivatives book."""


class DerivativesBook:
    def totals(self) -> dict[str, float]:
        """What `adosse check` shows, to reconcile."""
        raise NotImplementedError
