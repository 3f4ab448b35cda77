"""The API's rate limit: so many requests a minute for each user."""

import logging
import time
from typing import Any

from django.conf import settings
from django.core.cache import caches
from redis import RedisError
from rest_framework.request import Request
from rest_framework.throttling import BaseThrottle

log = logging.getLogger(__name__)


class PerMinute(BaseThrottle):
    """A counter, since the framework's own throttle loses requests that arrive together."""

    def allow_request(self, request: Request, view: Any) -> bool:
        who = request.user.pk or request.META.get("REMOTE_ADDR")
        minute = int(time.time()) // 60
        key = f"api:{who}:{minute}"
        counts = caches["rates"]
        try:
            count = 1 if counts.add(key, 1, timeout=120) else counts.incr(key)
        except (RedisError, ValueError) as error:  # an operator must not miss a deadline because Redis is down
            log.warning("Could not count a request: %s", error)
            return True
        return bool(count <= settings.API_REQUESTS_PER_MINUTE)

    def wait(self) -> float:
        return 60 - time.time() % 60
