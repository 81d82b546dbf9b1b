"""Rate and index models: closed forms and exact steps."""
