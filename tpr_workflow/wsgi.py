"""The WSGI application. Run as a module, it serves on a listening socket that the supervisor passes down."""

import os
import socket
import sys

from django.conf import settings
from django.core.wsgi import get_wsgi_application

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "tpr_workflow.settings")
application = get_wsgi_application()

if __name__ == "__main__":
    from waitress import serve

    listener = socket.socket(fileno=int(sys.argv[1]))
    scheme = settings.BASE_URL.partition(":")[0]
    limit = settings.MAX_REQUEST_MB * 1024 * 1024
    serve(application, sockets=[listener], threads=8, max_request_body_size=limit, url_scheme=scheme, ident="tpr")
