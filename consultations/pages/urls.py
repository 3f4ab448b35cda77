from django.urls import path

from consultations.pages import actions, cases, mailbox

urlpatterns = [
    path("cases/", cases.case_list, name="cases"),
    path("cases/new/", actions.choose_kind, name="choose-kind"),
    path("cases/new/<slug:kind>/", actions.new_case, name="new-case"),
    path("cases/<slug:reference>/", cases.case_page, name="case"),
    path("cases/<slug:reference>/actions/<slug:name>/", actions.act, name="act"),
    path("cases/<slug:reference>/files/<int:number>/", cases.download, name="attachment"),
    path("mail/", mailbox.mail_list, name="mail-list"),
    path("mail/<int:number>/", mailbox.mail_page, name="mail"),
]
