"""DXF, by ezdxf: ASCII or binary of any version in, and R2000 out."""
