from django.urls import path

from consultations.api import views

urlpatterns = [
    path("cases/", views.CaseList.as_view()),
    path("cases/<slug:reference>/", views.CaseDetail.as_view()),
    path("cases/<slug:reference>/actions/<slug:name>/", views.CaseAction.as_view()),
    path("cases/<slug:reference>/events/", views.CaseEvents.as_view()),
    path("cases/<slug:reference>/files/<int:number>/", views.CaseFile.as_view()),
]
