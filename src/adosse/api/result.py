"""A result, as the public functions hand it over."""

from adosse.analyses import result


class Result(result.Result):
    """`summary` is the content of `summary.json`, and `tables` maps names to DataFrames.

    `study` is None for a run that was opened from its folder.
    """

    def changed_inputs(self) -> dict[str, str]:
        """The files behind it that are now "changed" or "missing"."""
        return self.provenance.changes()

    def _repr_html_(self) -> str:
        from adosse.reports.html import as_tables

        return as_tables(self)
