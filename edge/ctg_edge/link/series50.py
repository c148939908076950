from ctg_edge.link.protocols.series50 import encode

__all__ = ["encode"]
