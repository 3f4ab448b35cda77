from django.urls import URLPattern, path

from rulebook.imports import api as imports_api
from rulebook.pages import bplan, calendar, editions, imports, rule_imports, rules, timetable

pages = [
    path("rules/", rules.rules_page, name="rules"),
    path("rules/value/<slug:id>/", rules.value_page, name="rule"),
    path("rules/editions/", editions.editions_page, name="editions"),
    path("rules/editions/<int:pk>/withdraw/", editions.withdraw, name="withdraw-edition"),
    path("rules/import/", rule_imports.start_page, name="rule-imports"),
    path("rules/import/template.<slug:extension>", rule_imports.template, name="rule-template"),
    path("rules/import/<int:pk>/", rule_imports.review_page, name="rule-import"),
    path("rules/import/<int:pk>/row/<int:number>/", rule_imports.row_page, name="rule-import-row"),
    path("rules/import/<int:pk>/store/", rule_imports.store_page, name="store-rule-import"),
    path("rules/import/<int:pk>/discard/", rule_imports.discard, name="discard-rule-import"),
    path("rules/compare/", editions.compare_page, name="compare"),
    path("rules/bplan/", bplan.bplan_page, name="bplan"),
    path("rules/bplan/agreed-srts.pif", bplan.agreed_srts_file, name="agreed-srts"),
    path("calendar/", calendar.calendar_page, name="calendar"),
    path("timetable/<slug:network>.cif", timetable.whole_cif, name="timetable-cif"),
    path("imports/", imports.imports_page, name="imports"),
    path("imports/<int:pk>/", imports.import_page, name="import"),
    path("imports/<int:pk>/progress/", imports.progress_fragment, name="import-progress"),
    path("timetable/", timetable.timetable_page, name="timetable"),
]
api: list[URLPattern] = [
    path("imports/", imports_api.ImportList.as_view()),
    path("imports/<int:pk>/", imports_api.ImportDetail.as_view()),
]
