"""The names of the standard formula's parts, and which of them Adosse computes."""

# The shocks behind each sub-module. A savings contract gives no disability or revisable benefit, so
# those two have no shock to run, and a charge of 0.
SHOCKS_OF = {
    "interest": ("interest_up", "interest_down"),
    "equity": ("equity_type_1", "equity_type_2"),
    "mortality": ("mortality",),
    "longevity": ("longevity",),
    "disability": (),
    "expense": ("expense",),
    "revision": (),
    "lapse": ("lapse_up", "lapse_down", "lapse_mass"),
    "catastrophe": ("catastrophe",),
}

UNAVAILABLE_CHARGES = ("property", "spread", "concentration", "currency", "counterparty", "operational")
UNAVAILABLE = (*UNAVAILABLE_CHARGES, "deferred_tax", "risk_margin", "mcr")
MODULES = (*SHOCKS_OF, *UNAVAILABLE)
