from django.urls import path

from consultations.pages import actions, calendar, cases, corrections, inbox, mailbox, sheets

urlpatterns = [
    path("", inbox.home, name="home"),
    path("to-do/<slug:name>/", inbox.section_page, name="to-do"),
    path("respond/", inbox.respond_to_several, name="respond-to-several"),
    path("team/", inbox.team_page, name="team"),
    path("corrections/", corrections.corrections_page, name="corrections"),
    path("outages/new/", corrections.outage_page, name="record-outage"),
    path("calendar/<slug:secret>.ics", calendar.calendar_feed, name="calendar-feed"),
    path("cases/", cases.case_list, name="cases"),
    path("cases.<sheet:ending>", cases.case_export, name="case-export"),
    path("cases/new/", actions.choose_kind, name="choose-kind"),
    path("cases/new/<slug:kind>/", actions.new_case, name="new-case"),
    path("cases/<slug:reference>/", cases.case_page, name="case"),
    path("cases/<slug:reference>/actions/<slug:name>/", actions.act, name="act"),
    path("cases/<slug:reference>/bundle/", cases.case_bundle, name="bundle"),
    path("cases/<slug:reference>/files/<int:number>/", cases.download, name="attachment"),
    path("cases/<slug:reference>/notices/", mailbox.notices_page, name="notices"),
    path("cases/<slug:reference>/response-sheet/", sheets.sheet_page, name="response-sheet"),
    path("cases/<slug:reference>/response-sheet.<sheet:ending>", sheets.sheet_file, name="response-sheet-file"),
    path("mail/", mailbox.mail_list, name="mail-list"),
    path("mail/<int:number>/", mailbox.mail_page, name="mail"),
]
