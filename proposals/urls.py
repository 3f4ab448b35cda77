from django.urls import path

from proposals.validation import views as validation

pages = [
    path("cases/<slug:reference>/checks/", validation.checks_fragment, name="checks"),
    path("cases/<slug:reference>/findings.csv", validation.findings_csv, name="findings"),
]
api = [
    path("cases/<slug:reference>/validation/", validation.CaseValidation.as_view()),
    path("cases/<slug:reference>/findings/", validation.CaseFindings.as_view()),
]
