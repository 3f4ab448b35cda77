from django.urls import URLPattern, path

from rulebook.api import imports as imports_api
from rulebook.api import rule_imports as drafts_api
from rulebook.api import rules as rules_api
from rulebook.api import timetables as timetables_api
from rulebook.pages import bplan, calendar, editions, imports, rule_imports, rules, timetable, train

pages = [
    path("rules/", rules.rules_page, name="rules"),
    path("rules/value/<slug:id>/", rules.value_page, name="rule"),
    path("rules/editions/", editions.editions_page, name="editions"),
    path("rules/editions/<int:pk>/withdraw/", editions.withdraw, name="withdraw-edition"),
    path("rules/import/", rule_imports.start_page, name="rule-imports"),
    path("rules/import/template.<sheet:extension>", rule_imports.template, name="rule-template"),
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
    path("timetable/<slug:network>/train/<path:key>/", train.train_page, name="train"),
]
api: list[URLPattern] = [
    path("bplan/", timetables_api.BplanTables.as_view()),
    path("bplan/agreed-srts.pif", timetables_api.AgreedSrts.as_view()),
    path("editions/", rules_api.EditionList.as_view()),
    path("editions/compare/", rules_api.Comparison.as_view()),
    path("editions/<int:pk>/withdraw/", rules_api.EditionWithdrawal.as_view()),
    path("imports/", imports_api.ImportList.as_view()),
    path("imports/<int:pk>/", imports_api.ImportDetail.as_view()),
    path("milestones/", timetables_api.MilestoneList.as_view()),
    path("rule-imports/", drafts_api.DraftList.as_view()),
    path("rule-imports/<int:pk>/", drafts_api.DraftDetail.as_view()),
    path("rule-imports/<int:pk>/store/", drafts_api.DraftStoring.as_view()),
    path("rules/", rules_api.RuleList.as_view()),
    path("rules/<slug:id>/", rules_api.RuleHistory.as_view()),
    path("timetable/", timetables_api.TrainList.as_view()),
    path("timetable/<slug:network>.cif", timetables_api.WholeTimetable.as_view()),
]
