from django.urls import path

from proposals.register import api as register_api
from proposals.register import pages as register

pages = [
    path("restrictions/", register.register_page, name="restrictions"),
    path("restrictions.<sheet:ending>", register.register_sheet, name="restrictions-sheet"),
    path("restrictions/import/", register.import_page, name="import-restrictions"),
    path("restrictions/template.<sheet:ending>", register.template, name="restrictions-template"),
    path("restrictions/<int:pk>/", register.entry_page, name="restriction"),
    path("restrictions/<int:pk>/places/", register.places_page, name="restriction-places"),
    path("restrictions/<int:pk>/withdraw/", register.withdrawal_page, name="withdraw-restriction"),
]
api = [
    path("restrictions/", register_api.RestrictionList.as_view()),
    path("restrictions.<sheet:ending>", register_api.RegisterSheet.as_view()),
    path("restrictions/template.<sheet:ending>", register_api.RestrictionsTemplate.as_view()),
    path("restrictions/<int:pk>/", register_api.RestrictionDetail.as_view()),
    path("restrictions/<int:pk>/trains/", register_api.TrainsInTheWay.as_view()),
    path("restrictions/<int:pk>/places/", register_api.RestrictionPlaces.as_view()),
    path("restrictions/<int:pk>/withdraw/", register_api.RestrictionWithdrawal.as_view()),
]
