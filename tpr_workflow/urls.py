from django.contrib import admin
from django.contrib.auth import views as accounts
from django.urls import include, path, re_path
from drf_spectacular.views import SpectacularAPIView

from proposals import urls as proposals
from rulebook import urls as rulebook
from tpr_workflow import home

urlpatterns = [
    path("", home.home, name="home"),
    path("", include("consultations.pages.urls")),
    path("", include(proposals.pages)),
    path("", include(rulebook.pages)),
    re_path(r"^example-schedules\.(csv|xlsx)$", home.example_schedules, name="example-schedules"),
    path("accounts/login/", accounts.LoginView.as_view(template_name="accounts/login.html"), name="login"),
    path("accounts/logout/", accounts.LogoutView.as_view(), name="logout"),
    path("accounts/password/", home.ChangePassword.as_view(), name="password"),
    path("admin/", admin.site.urls),
    path("api/v1/", include("consultations.api.urls")),
    path("api/v1/", include(proposals.api)),
    path("api/v1/", include(rulebook.api)),
    path("api/v1/schema/", SpectacularAPIView.as_view(), name="schema"),
]
