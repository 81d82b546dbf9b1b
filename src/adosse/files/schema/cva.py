"""The `[cva]` section."""

from adosse.files.fields import Section


class Cva(Section):
    pass
