"""Every method, by the name that a study gives it."""

from hrasim.methods.base import Method
from hrasim.methods.cream.method import ExtendedCream

METHODS: dict[str, type[Method]] = {
    "cream-extended": ExtendedCream,
}
