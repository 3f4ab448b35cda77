"""One spelling of REDIS_URL that Celery, the cache and health all read in the same way.

Left alone, Celery verifies nothing over TLS, and redis-py refuses Celery's words for the options.
"""

from pathlib import Path
from urllib.parse import parse_qsl, urlencode

from planning.errors import InputError

_VERIFICATIONS = ("required", "optional", "none")
_FILES = ("ssl_ca_certs", "ssl_certfile", "ssl_keyfile")
_TRUE = ("true", "yes", "y", "1")
_FALSE = ("false", "no", "n", "f", "0")


def normalised(url: str, ca_file: str = "") -> str:
    """No error repeats any of the URL, which can hold a password."""
    address, _, query = url.partition("?")
    scheme, _, server = address.partition("://")
    options = dict(parse_qsl(query))
    if scheme.lower() != "rediss":
        if ca_file or any(name.startswith("ssl_") for name in options):
            raise InputError("REDIS_URL must start with rediss:// to use TPR_REDIS_CA_FILE or an ssl_ option.")
        return url
    if ca_file:
        options.setdefault("ssl_ca_certs", ca_file)
    for name in _FILES:
        if name in options and not Path(options[name]).is_file():
            source = "TPR_REDIS_CA_FILE" if options[name] == ca_file else f"{name} in REDIS_URL"
            raise InputError(f"{source} must name a file that exists.")
    verification = _verification(options)
    checks_name = _checks_name(options) and verification != "none"
    options["ssl_cert_reqs"] = verification
    options["ssl_check_hostname"] = "true" if checks_name else "false"
    return f"rediss://{server}?{urlencode(options)}"


def _verification(options: dict[str, str]) -> str:
    verification = options.get("ssl_cert_reqs", "required").lower().removeprefix("cert_")
    if verification not in _VERIFICATIONS:
        raise InputError(f"ssl_cert_reqs in REDIS_URL must be one of {', '.join(_VERIFICATIONS)}.")
    return verification


def _checks_name(options: dict[str, str]) -> bool:
    answer = options.get("ssl_check_hostname", "true").lower()
    if answer not in (*_TRUE, *_FALSE):
        raise InputError("ssl_check_hostname in REDIS_URL must be true or false.")
    return answer in _TRUE
