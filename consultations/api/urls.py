from django.urls import path

from consultations.api import cases, corrections, downloads, feed, inbox, mail, responses

urlpatterns = [
    path("cases/", cases.CaseList.as_view()),
    path("cases.<sheet:ending>", downloads.CaseExport.as_view()),
    path("cases/<slug:reference>/", cases.CaseDetail.as_view()),
    path("cases/<slug:reference>/actions/<slug:name>/", cases.CaseAction.as_view()),
    path("cases/<slug:reference>/bundle/", downloads.CaseBundle.as_view()),
    path("cases/<slug:reference>/events/", cases.CaseEvents.as_view()),
    path("cases/<slug:reference>/files/<int:number>/", downloads.CaseFile.as_view()),
    path("cases/<slug:reference>/notices/", mail.CaseNotices.as_view()),
    path("cases/<slug:reference>/response-sheet/", responses.SheetResponse.as_view()),
    path("cases/<slug:reference>/response-sheet.<sheet:ending>", downloads.ResponseSheet.as_view()),
    path("corrections/", corrections.CorrectionList.as_view()),
    path("corrections/let-stand/", corrections.LetStand.as_view()),
    path("corrections/set-aside/", corrections.SetAside.as_view()),
    path("deadlines/", inbox.DeadlineList.as_view()),
    path("events/", feed.EventFeed.as_view()),
    path("mail/", mail.MailList.as_view()),
    path("mail/<int:pk>/", mail.MailDetail.as_view()),
    path("outages/", corrections.OutageList.as_view()),
    path("responses/", responses.BulkResponse.as_view()),
    path("team/", inbox.TeamView.as_view()),
    path("to-do/<slug:name>/", inbox.TaskList.as_view()),
]
