from django.contrib import admin
from django.urls import include, path

from accounts import urls as accounts
from accounts.admin import secure
from proposals import urls as proposals
from proposals.editor import urls as editor
from rulebook import urls as rulebook
from tpr_workflow import api_docs, example
from tpr_workflow.glossary.views import glossary_page
from tpr_workflow.operations import views as operations

urlpatterns = [
    path("", include("consultations.pages.urls")),
    path("", include(proposals.pages)),
    path("", include(editor.pages)),
    path("", include(rulebook.pages)),
    path("", include(accounts.pages)),
    path("example-schedules.<sheet:ending>", example.example_schedules, name="example-schedules"),
    path("glossary/", glossary_page, name="glossary"),
    path("admin/", secure(admin.site).urls),
    path("health/", operations.health, name="health"),
    path("ready/", operations.ready, name="ready"),
    path("metrics", operations.metrics, name="metrics"),
    path("api/v1/", include("consultations.api.urls")),
    path("api/v1/", include(proposals.api)),
    path("api/v1/", include(editor.api)),
    path("api/v1/", include(rulebook.api)),
    path("api/v1/", include(accounts.api)),
    path("api/v1/schema/", api_docs.Schema.as_view(), name="schema"),
    path("api/v1/docs/", api_docs.docs_page, name="api-docs"),
]
handler400 = "tpr_workflow.errors.bad_request"
handler404 = "tpr_workflow.errors.not_found"
handler500 = "tpr_workflow.errors.server_error"
