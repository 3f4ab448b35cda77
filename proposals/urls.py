from django.urls import path

from proposals.calculators import api as calculator_api
from proposals.calculators.pages import calculator_page
from proposals.competing import views as competing
from proposals.impact import views as impact
from proposals.paths import views as paths
from proposals.psn import urls as psn_urls
from proposals.register import urls as register_urls
from proposals.tovr import trains
from proposals.validation import views as validation

pages = [
    path("calculators/", calculator_page, name="calculators"),
    path("calculators/<slug:name>/", calculator_page, name="calculator"),
    path("cases/<slug:reference>/trains.csv", trains.trains_csv, name="trains"),
    path("cases/<slug:reference>/trains.cif", trains.trains_cif, name="trains-cif"),
    *psn_urls.pages,
    *register_urls.pages,
    path("cases/<slug:reference>/checks/", validation.checks_fragment, name="checks"),
    path("cases/<slug:reference>/paths/", paths.paths_fragment, name="paths"),
    path("cases/<slug:reference>/findings.csv", validation.findings_csv, name="findings"),
    path("cases/<slug:reference>/impact/", impact.impact_fragment, name="impact"),
    path("cases/<slug:reference>/impact.csv", impact.impact_csv, name="impact-csv"),
]
api = [
    *calculator_api.routes,
    path("cases/<slug:reference>/impact/", impact.CaseImpact.as_view()),
    path("cases/<slug:reference>/paths/", paths.CasePaths.as_view()),
    path("cases/<slug:reference>/competing/", competing.CompetingRequests.as_view()),
    path("cases/<slug:reference>/trains.cif", trains.TrainsAsCif.as_view()),
    *psn_urls.api,
    *register_urls.api,
    path("cases/<slug:reference>/validation/", validation.CaseValidation.as_view()),
    path("cases/<slug:reference>/findings/", validation.CaseFindings.as_view()),
]
