from django.urls import path

from proposals.editor import places

pages = [
    path("places/", places.places_fragment, name="places"),
]
api = [
    path("places/", places.PlaceList.as_view()),
]
