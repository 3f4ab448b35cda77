from django.urls import path

from proposals.psn import api as psn_api
from proposals.psn import pages as psns

pages = [
    path("psns/", psns.psn_list, name="psns"),
    path("psns/new/", psns.new_psn, name="new-psn"),
    path("psns/access-statement/", psns.access_statement, name="access-statement"),
    path("psns/items-template.<sheet:ending>", psns.items_template, name="psn-items-template"),
    path("psns/changes-template.<sheet:ending>", psns.changes_template, name="psn-changes-template"),
    path("psns/notice/<slug:reference>/", psns.psn_page, name="psn"),
    path("psns/notice/<slug:reference>/items.<sheet:ending>", psns.items_to_amend, name="psn-items"),
]
api = [
    path("access-statements/", psn_api.AccessStatementList.as_view()),
    path("psns/", psn_api.PsnList.as_view()),
    path("psns/items-template.<sheet:ending>", psn_api.ItemsTemplate.as_view()),
    path("psns/<slug:reference>/items.<sheet:ending>", psn_api.ItemsToAmend.as_view()),
]
