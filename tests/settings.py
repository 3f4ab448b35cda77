"""The product's settings, cut off from any real installation that the environment names."""

import atexit
import os
import shutil
import tempfile

_OF_AN_INSTALLATION = (
    "EMAIL_",
    "DEFAULT_FROM_EMAIL",
    "DATABASE_URL",
    "REDIS_URL",
    "TPR_BASE_URL",
    "TPR_SECRET",
    "TPR_IMAP_",
)
for _name in list(os.environ):
    if _name.startswith(_OF_AN_INSTALLATION):
        del os.environ[_name]
_folder = os.environ["TPR_DATA_DIR"] = tempfile.mkdtemp(prefix="tpr-tests-")
atexit.register(shutil.rmtree, _folder, ignore_errors=True)
os.environ["TPR_BASE_URL"] = "http://testserver"
if os.environ.get("TPR_TEST_DATABASE_URL"):
    os.environ["DATABASE_URL"] = os.environ["TPR_TEST_DATABASE_URL"]

from tpr_workflow.settings import *  # noqa: E402, F403
from tpr_workflow.settings import DATABASES  # noqa: E402

# A file, and not memory, so that threads contend for it as processes do.
DATABASES["default"]["TEST"] = {
    "NAME": f"tpr_tests_{os.getpid()}" if os.environ.pop("DATABASE_URL", "") else f"{_folder}/tests.sqlite3"
}
# Nothing here has to survive a power cut.
if "init_command" in DATABASES["default"].get("OPTIONS", {}):
    DATABASES["default"]["OPTIONS"]["init_command"] += "; PRAGMA synchronous=OFF"
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
EMAIL_HOST = "127.0.0.1"  # pytest-django swaps in its own backend
