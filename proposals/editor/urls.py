from django.urls import path

from proposals.editor import pages as editor
from proposals.editor import places
from proposals.stock import api as stock_api
from proposals.stock import pages as stock

pages = [
    path("editor/", editor.update, name="editor"),
    path("editor/new/", editor.new_train, name="new-train"),
    path("timetable/<slug:network>/amend/<path:key>/", editor.amend_train, name="amend-train"),
    path("timetable/<slug:network>/copy/<path:key>/", editor.copy_train, name="copy-train"),
    path("timetable/<slug:network>/cancel/<path:key>/", editor.cancel_train, name="cancel-train"),
    path("cases/<slug:reference>/trains/edit/", editor.edit_train, name="edit-train"),
    path("places/", places.places_fragment, name="places"),
    path("stock/", stock.stock_page, name="stock-profiles"),
    path("stock/<int:pk>/", stock.profile_page, name="stock-profile"),
]
api = [
    path("places/", places.PlaceList.as_view()),
    path("stock/", stock_api.StockList.as_view()),
    path("stock/<int:pk>/", stock_api.StockDetail.as_view()),
]
